package dev.holdpoint.store;

/** The store is down, silent, full or not ours to use. The message holds no secret. */
public final class StoreException extends RuntimeException {
    public StoreException(String message) {
        super(message);
    }

    public StoreException(String message, Throwable cause) {
        super(message, cause);
    }
}
