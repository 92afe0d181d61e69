package dev.holdpoint.store;

import java.util.Map;

/** Some of a thread's documents, all read at the same version. */
public record Snapshot(long version, Map<String, byte[]> documents) {
    /** The version of a thread that does not exist. */
    public static final long ABSENT = 0;
}
