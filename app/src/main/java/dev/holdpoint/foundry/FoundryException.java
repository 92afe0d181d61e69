package dev.holdpoint.foundry;

/** A failed registration. The message says what to do next. */
public final class FoundryException extends RuntimeException {
    public FoundryException(String message) {
        super(message);
    }
}
