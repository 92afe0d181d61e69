package dev.holdpoint.store.sqlite;

import java.util.LinkedHashMap;
import java.util.OptionalLong;
import java.util.SequencedMap;

/** Caches the versions of recently written threads, so that reading only a version needs no query. */
final class Versions {
    private static final int MAX_COUNT = 2_048;

    private final SequencedMap<String, Entry> byThread = new LinkedHashMap<>();

    private record Entry(long version, boolean synced) {}

    /** Called on the writer thread, so the calls for one thread id arrive in write order. */
    synchronized void writing(String thread, long version) {
        byThread.putLast(thread, new Entry(version, false));
        if (byThread.size() > MAX_COUNT) byThread.pollFirstEntry();
    }

    /** Marks the version as synced, unless a later write has begun. */
    synchronized void written(String thread, long version) {
        byThread.replace(thread, new Entry(version, false), new Entry(version, true));
    }

    synchronized OptionalLong of(String thread) {
        Entry entry = byThread.get(thread);
        return entry != null && entry.synced() ? OptionalLong.of(entry.version()) : OptionalLong.empty();
    }
}
