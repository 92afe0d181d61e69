package dev.holdpoint.store;

import org.jspecify.annotations.Nullable;

/** The entries that start with {@code prefix}, beginning past {@code after} in the chosen direction. */
public record IndexRange(String prefix, @Nullable String after, boolean descending, int limit) {
    /** Sorts after every character that an index entry can contain. */
    public static final String TOP = "\u007f";

    /** The exclusive lower bound. It skips no entry, because an entry is always longer than its prefix. */
    public String lower() {
        return after == null || descending ? prefix : after;
    }

    /** The exclusive upper bound. */
    public String upper() {
        return after != null && descending ? after : prefix + TOP;
    }
}
