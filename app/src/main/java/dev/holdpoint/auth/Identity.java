package dev.holdpoint.auth;

import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Refusal;

/** Somebody who has signed in. */
record Identity(String principal, String name, Caller.Role role) {
    static final Identity ANONYMOUS = new Identity("", Caller.ANONYMOUS.name(), Caller.Role.USER);

    static Refusal refused(String message) {
        return new Refusal(Refusal.Kind.UNAUTHENTICATED, "invalid_api_key", "", message);
    }
}
