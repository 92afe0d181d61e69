package dev.holdpoint.store;

/** The store is down, silent, full or not ours to use. The message holds no secret. */
public sealed class StoreException extends RuntimeException {
    /** Another process has the store to itself. */
    public static final class InUse extends StoreException {
        public InUse(String message) {
            super(message);
        }
    }

    /** The store could not be opened, for a reason that can pass with no change of settings. */
    public static final class Unreachable extends StoreException {
        public Unreachable(String message, Throwable cause) {
            super(message, cause);
        }
    }

    public StoreException(String message) {
        super(message);
    }

    public StoreException(String message, Throwable cause) {
        super(message, cause);
    }
}
