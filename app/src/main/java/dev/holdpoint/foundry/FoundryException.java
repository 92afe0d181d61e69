package dev.holdpoint.foundry;

/** A registration that did not happen. The message says what to do next. */
public final class FoundryException extends RuntimeException {
    public FoundryException(String message) {
        super(message);
    }
}
