package dev.holdpoint.thread;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The owners that a run's {@code owner} stands for: a principal with all of its end users, or with one of them.
 *
 * @param principal empty for callers who did not sign in
 */
public record OwnerSelector(String principal, Optional<String> user) {
    /** Stands for the owner that runs show as null. No principal is spelt so. */
    public static final String ANONYMOUS = "anonymous";

    private static final Pattern PRINCIPAL = Pattern.compile("(?s)visitor|(key|jwt|foundry):.+");

    /** Reads an {@code owner} as runs show it, and refuses text that no run could show. */
    public static OwnerSelector parse(String owner) {
        if (owner.equals(ANONYMOUS)) return new OwnerSelector("", Optional.empty());
        if (!PRINCIPAL.matcher(owner).matches())
            throw RequestException.invalid(
                    "owner",
                    "owner must be as runs show it: key:NAME, jwt:ID, foundry:ID or visitor. For a null owner, give "
                            + ANONYMOUS + ".");
        // The settings may spell a key's name in any case, and its principal has it in lower case.
        return new OwnerSelector(owner.startsWith("key:") ? owner.toLowerCase(Locale.ROOT) : owner, Optional.empty());
    }

    public OwnerSelector withUser(String endUser) {
        return new OwnerSelector(principal, Optional.of(endUser));
    }

    public boolean includes(Owner owner) {
        return owner.principal().equals(principal)
                && user.map(owner.user()::equals).orElse(true);
    }
}
