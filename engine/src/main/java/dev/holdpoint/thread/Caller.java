package dev.holdpoint.thread;

import dev.holdpoint.api.Credentials;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who is asking, and in which request.
 *
 * @param name for people to read in the record of an answer
 * @param visitor null unless they came in through {@code HOLDPOINT_PUBLIC_AGENTS}
 */
public record Caller(
        Owner owner,
        String name,
        Role role,
        Trace trace,
        Credentials credentials,
        @Nullable Visitor visitor) {
    public static final Caller ANONYMOUS =
            new Caller(Owner.ANONYMOUS, "anonymous", Role.USER, Trace.NONE, Credentials.NONE, null);

    /** Each may do all that the one before it may. */
    public enum Role {
        USER,
        APPROVER,
        ADMIN
    }

    /** Someone who has not signed in, with where they call from and the agents that are open to them. */
    public record Visitor(String address, Set<String> agents) {}

    public boolean mayUse(String agent) {
        return visitor == null || visitor.agents().contains(agent);
    }

    public void requireMayUse(String agent) {
        if (!mayUse(agent))
            throw new RequestException(
                    RequestException.Kind.UNAUTHENTICATED,
                    "invalid_api_key",
                    "",
                    "Sign in to use " + agent + ". It is not in HOLDPOINT_PUBLIC_AGENTS.");
    }

    public boolean isAdmin() {
        return role == Role.ADMIN;
    }

    public boolean isApprover() {
        return role != Role.USER;
    }

    /** Principals are compared, since a caller chooses their subdivisions. */
    public boolean mayApproveFor(Owner other) {
        return isApprover() && !owner.principal().equals(other.principal());
    }

    public boolean sees(Owner other) {
        return isAdmin() || owner.equals(other);
    }

    public boolean seesQuestionsOf(Owner other) {
        return isApprover() || owner.equals(other);
    }
}
