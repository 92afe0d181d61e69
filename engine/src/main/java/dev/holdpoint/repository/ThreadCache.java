package dev.holdpoint.repository;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;

/**
 * The decoded documents of the threads that this replica last committed. They are kept by version, and a version never
 * recurs, so an entry can be out of date but never wrong. Only the store says which version is current.
 */
final class ThreadCache {
    private static final int MAX_THREADS = 1_500;
    private static final long KEPT_MILLIS = 10_000;

    /** For each, the version that a commit is making, and the one before it. */
    private final SequencedMap<String, List<Entry>> byThread = new LinkedHashMap<>();

    /** The map is never changed. */
    record Entry(long version, Map<String, Optional<Object>> documents, long at) {}

    synchronized boolean has(String thread) {
        return byThread.containsKey(thread);
    }

    synchronized Optional<Entry> at(String thread, long version) {
        for (Entry known : byThread.getOrDefault(thread, List.of())) {
            if (known.version() == version) return Optional.of(known);
        }
        return Optional.empty();
    }

    /** Called before the commit, so that whoever it wakes finds the entry. */
    synchronized void add(String thread, Entry known) {
        List<Entry> before = byThread.get(thread);
        byThread.putLast(thread, before == null ? List.of(known) : List.of(known, before.getFirst()));
        if (byThread.size() > MAX_THREADS) byThread.pollFirstEntry();
    }

    synchronized void forgetOld(long now) {
        while (!byThread.isEmpty()
                && now - byThread.firstEntry().getValue().getFirst().at() > KEPT_MILLIS) byThread.pollFirstEntry();
    }

    synchronized void forget(String thread) {
        byThread.remove(thread);
    }
}
