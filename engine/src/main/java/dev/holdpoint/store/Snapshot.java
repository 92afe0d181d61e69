package dev.holdpoint.store;

import java.util.Map;

/** Part of a thread at one version. */
public record Snapshot(long version, Map<String, byte[]> documents) {
    /** The version of a thread that does not exist. */
    public static final long ABSENT = 0;
}
