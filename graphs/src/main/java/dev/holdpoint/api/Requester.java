package dev.holdpoint.api;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Who started a run. */
public final class Requester {
    public static final Requester ANONYMOUS = new Requester("", "");

    private final String principal;
    private final String user;

    public Requester(String principal, String user) {
        this.principal = principal;
        this.user = user;
    }

    /** Who signed in, such as {@code key:ada} or {@code jwt:ID}. Empty on a server with no sign-in. */
    public String principal() {
        return principal;
    }

    /** The end user that the principal claims to act for, or an empty string. The server does not verify it. */
    public String user() {
        return user;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Requester that && principal.equals(that.principal) && user.equals(that.user);
    }

    @Override
    public int hashCode() {
        return Objects.hash(principal, user);
    }

    @Override
    public String toString() {
        return (principal.isEmpty() ? "anonymous" : principal) + (user.isEmpty() ? "" : "/" + user);
    }
}
