package dev.holdpoint.store;

/** The version of everything stored. It rises with any change that an older release would misread. */
public final class Format {
    public static final int CURRENT = 1;

    /** The format of a store's keys and indexes. Raising it rules out a rollback, so it rises only when they change. */
    public static final int STORE = 1;

    private Format() {}

    public static void requireReadable(int found, String where) {
        if (found > CURRENT) {
            throw new StoreException(where + " was written by a newer Holdpoint, in format " + found
                    + ". This one reads format " + CURRENT + " and has left it untouched. Upgrade Holdpoint.");
        }
    }
}
