package dev.holdpoint.thread;

import dev.holdpoint.api.Credentials;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The identity, role and trace of a request's caller.
 *
 * @param name for people to read in the record of an answer
 * @param visitor null unless they came in through {@code HOLDPOINT_PUBLIC_AGENTS}
 */
public record Caller(
        Owner owner,
        String name,
        Role role,
        Membership membership,
        Trace trace,
        Credentials credentials,
        @Nullable Visitor visitor) {
    public static final Caller ANONYMOUS =
            new Caller(Owner.ANONYMOUS, "anonymous", Role.USER, Membership.NONE, Trace.NONE, Credentials.NONE, null);

    /** Each role has all the rights of the roles before it. */
    public enum Role {
        USER,
        APPROVER,
        ADMIN
    }

    /** A caller who has not signed in: their network address, and the agents that they may use. */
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
                    "Sign in to use " + agent + ". It is not open to visitors.");
    }

    /** The name of someone who signed in, unless their principal already spells it, as a key's does. */
    public Optional<String> nameBesidePrincipal() {
        return owner.principal().isEmpty() || owner.isVisitor() || name.equalsIgnoreCase(owner.plainName())
                ? Optional.empty()
                : Optional.of(name);
    }

    public Actor actor() {
        return new Actor(owner, name, role, membership);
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
