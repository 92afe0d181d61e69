package dev.holdpoint.store;

/** The store is down, unresponsive, full or unusable by this process. The message contains no secret. */
public sealed class StoreException extends RuntimeException {
    /** Another process has locked the store. */
    public static final class InUse extends StoreException {
        public InUse(String message) {
            super(message);
        }
    }

    /** The store could not be opened, for a reason that may be temporary. */
    public static final class Unreachable extends StoreException {
        public Unreachable(String message, Throwable cause) {
            super(message, cause);
        }
    }

    /** The store or a thread in it was written by a later release. */
    public static final class NewerFormat extends StoreException {
        public NewerFormat(String message) {
            super(message);
        }
    }

    /** A restore into the store is under way, or was cut short. */
    public static final class Incomplete extends StoreException {
        public Incomplete(String message) {
            super(message);
        }
    }

    public static StoreException readOnly() {
        return new StoreException("The store is open for reading only.");
    }

    public StoreException(String message) {
        super(message);
    }

    public StoreException(String message, Throwable cause) {
        super(message, cause);
    }
}
