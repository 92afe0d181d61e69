package dev.holdpoint.store;

/** The versions of stored data. A store has one for its keys and indexes, and each thread has one for its documents. */
public final class Format {
    /** The format of a thread that holds nothing marked with {@link dev.holdpoint.json.SinceFormat}. */
    public static final int FIRST = 1;

    /** The newest thread format that this build reads. */
    public static final int CURRENT = 2;

    /** The format of a store's keys and indexes. Raising it rules out a rollback, so it rises only when they change. */
    public static final int STORE = 1;

    private Format() {}

    /** Refuses a store whose keys and indexes are newer than this build's. */
    public static void requireReadable(int found, String store) {
        requireAtMost(STORE, found, store);
    }

    public static void requireReadableThread(int found) {
        requireAtMost(CURRENT, found, "This thread");
    }

    private static void requireAtMost(int supported, int found, String subject) {
        if (found > supported) {
            throw new StoreException.NewerFormat(subject + " was written by a newer Holdpoint, in format " + found
                    + ". This one reads format " + supported + " and has left it untouched. Upgrade Holdpoint.");
        }
    }
}
