package dev.holdpoint.auth;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.json.Digests;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Trace;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;

/** Identifies callers who have not signed in by a secret that each keeps. Only the secret's digest is stored. */
public record Visitors(Set<String> agents) {
    public static final String HEADER = "Holdpoint-Visitor";

    private static final Pattern SECRET = Pattern.compile("[\\w-]{22,128}");

    public static String newSecret() {
        return UUID.randomUUID().toString();
    }

    /** All visitors share one principal, so that their token usage is counted together. */
    Caller callerOf(String secret, String address, Trace trace) {
        if (!SECRET.matcher(secret).matches())
            throw RequestException.invalid(HEADER, HEADER + " must be 22 to 128 random letters, digits, '-' and '_'.");
        return new Caller(
                new Owner(Owner.VISITOR, Digests.of(secret).substring(0, 32)),
                "a visitor",
                Caller.Role.USER,
                Membership.NONE,
                trace,
                Credentials.NONE,
                new Caller.Visitor(address, agents));
    }
}
