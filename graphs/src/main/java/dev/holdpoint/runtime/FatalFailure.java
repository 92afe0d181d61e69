package dev.holdpoint.runtime;

import dev.holdpoint.api.RunFailure;

/** A replay that cannot go on safely. It ends the whole run: no node can catch it, nor can an agent that delegated. */
final class FatalFailure extends RunFailure {
    private FatalFailure(String code, String message) {
        super(code, message);
    }

    static Suspension suspend(String code, String message) {
        return new Suspension(new Outcome.Failed(new FatalFailure(code, message)));
    }
}
