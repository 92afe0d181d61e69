package dev.holdpoint.runtime;

import dev.holdpoint.api.RunFailure;

/** A replay that cannot continue safely. It fails the whole run: neither a node nor a delegating agent can catch it. */
final class FatalFailure extends RunFailure {
    private FatalFailure(String code, String message) {
        super(code, message);
    }

    static Suspension suspend(String code, String message) {
        return new Suspension(new Outcome.Failed(new FatalFailure(code, message)));
    }
}
