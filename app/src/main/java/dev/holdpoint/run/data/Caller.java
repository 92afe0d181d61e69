package dev.holdpoint.run.data;

import dev.holdpoint.api.Credentials;

/**
 * Who is asking, and in which request.
 *
 * @param name for people to read in the record of an answer
 */
public record Caller(Owner owner, String name, Role role, Trace trace, Credentials credentials) {
    public static final Caller ANONYMOUS =
            new Caller(Owner.ANONYMOUS, "anonymous", Role.USER, Trace.NONE, Credentials.NONE);

    /** Each may do all that the one before it may. */
    public enum Role {
        USER,
        APPROVER,
        ADMIN
    }

    public boolean isAdmin() {
        return role == Role.ADMIN;
    }

    public boolean isApprover() {
        return role != Role.USER;
    }

    public boolean sees(Owner other) {
        return isAdmin() || owner.equals(other);
    }

    public boolean seesQuestionsOf(Owner other) {
        return isApprover() || owner.equals(other);
    }
}
