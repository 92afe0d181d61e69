package dev.holdpoint.auth;

import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.RequestException;

/** An authenticated principal, with its display name and role. */
record Identity(String principal, String name, Caller.Role role) {
    static final Identity ANONYMOUS = new Identity("", Caller.ANONYMOUS.name(), Caller.Role.USER);

    static RequestException refused(String message) {
        return new RequestException(RequestException.Kind.UNAUTHENTICATED, "invalid_api_key", "", message);
    }
}
