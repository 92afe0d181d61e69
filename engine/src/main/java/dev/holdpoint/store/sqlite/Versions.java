package dev.holdpoint.store.sqlite;

import java.util.LinkedHashMap;
import java.util.OptionalLong;
import java.util.SequencedMap;

/** The versions of the threads that were last written, so that asking for one alone needs no query. */
final class Versions {
    private static final int MAX_COUNT = 2_048;

    private final SequencedMap<String, Entry> byThread = new LinkedHashMap<>();

    private record Entry(long version, boolean synced) {}

    /** The writer calls this, so the calls for one thread come in the order of its writes. */
    synchronized void writing(String thread, long version) {
        byThread.putLast(thread, new Entry(version, false));
        if (byThread.size() > MAX_COUNT) byThread.pollFirstEntry();
    }

    /** It does nothing if a later write has begun. */
    synchronized void written(String thread, long version) {
        byThread.replace(thread, new Entry(version, false), new Entry(version, true));
    }

    synchronized OptionalLong of(String thread) {
        Entry entry = byThread.get(thread);
        return entry != null && entry.synced() ? OptionalLong.of(entry.version()) : OptionalLong.empty();
    }
}
