package dev.holdpoint.auth;

import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.RequestException;

/** An authenticated principal, with its display name, its role and what approval rules know it by. */
record Identity(String principal, String name, Caller.Role role, Membership membership) {
    static final Identity ANONYMOUS = new Identity("", Caller.ANONYMOUS.name(), Caller.Role.USER, Membership.NONE);

    static RequestException refused(String message) {
        return new RequestException(RequestException.Kind.UNAUTHENTICATED, "invalid_api_key", "", message);
    }
}
