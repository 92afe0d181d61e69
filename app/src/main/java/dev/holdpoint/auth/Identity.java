package dev.holdpoint.auth;

import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.RequestException;

/** Somebody who has signed in. */
record Identity(String principal, String name, Caller.Role role) {
    static final Identity ANONYMOUS = new Identity("", Caller.ANONYMOUS.name(), Caller.Role.USER);

    static RequestException refused(String message) {
        return new RequestException(RequestException.Kind.UNAUTHENTICATED, "invalid_api_key", "", message);
    }
}
