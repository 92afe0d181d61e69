package dev.holdpoint.store;

import org.jspecify.annotations.Nullable;

/** The entries that start with {@code prefix}, beginning past {@code after} in the chosen direction. */
public record IndexRange(String prefix, @Nullable String after, boolean descending, int limit) {
    /** Sorts above every character of an entry. */
    public static final String TOP = "\u007f";

    /** Exclusive. An entry is always longer than its prefix. */
    public String lower() {
        return after == null || descending ? prefix : after;
    }

    /** Exclusive. */
    public String upper() {
        return after != null && descending ? after : prefix + TOP;
    }
}
