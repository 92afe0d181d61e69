package dev.holdpoint.api;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Who started a run. */
public final class Requester {
    public static final Requester ANONYMOUS = new Requester("", "");

    private final String principal;
    private final String user;
    private final String name;

    public Requester(String principal, String user) {
        this(principal, user, user);
    }

    public Requester(String principal, String user, String name) {
        this.name = name;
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

    /**
     * What to call them: the end user if there is one, and otherwise the name that they signed in with. Empty for an anonymous
     * caller or a visitor. It is for people to read, and plays no part in equality.
     */
    public String name() {
        return name;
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
