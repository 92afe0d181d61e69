package dev.holdpoint.repository;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;

/**
 * Caches the decoded documents of threads that this replica recently committed. Entries are keyed by version, and
 * versions never repeat. Only the store knows which version is current.
 */
final class ThreadCache {
    private static final int MAX_THREADS = 1_500;
    private static final long KEPT_MILLIS = 2_000;

    /** For each thread, the entry of the latest attempted commit and the entry before it. */
    private final SequencedMap<String, List<Entry>> byThread = new LinkedHashMap<>();

    record Entry(long version, CachedDocuments documents, long at) {}

    synchronized boolean has(String thread) {
        return byThread.containsKey(thread);
    }

    synchronized Optional<Entry> at(String thread, long version) {
        for (Entry known : byThread.getOrDefault(thread, List.of())) {
            if (known.version() == version) return Optional.of(known);
        }
        return Optional.empty();
    }

    /** Called before the commit, so that the watchers that the commit wakes find the entry. */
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
