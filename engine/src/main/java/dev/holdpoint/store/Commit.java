package dev.holdpoint.store;

import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * One atomic change to a thread.
 *
 * @param version the thread's version after the commit. Versions are random, so that a version from before a deletion
 *     or a failover never matches again.
 * @param entries index entries, in printable ASCII and unique among all threads
 * @param replicated whether to wait for the store's replicas, if the store is configured to
 * @param clears whether all of the thread's documents and index entries are removed before the changes are applied
 * @param shortLived the documents that will soon be written again or removed. A store may use this hint to place them
 */
public record Commit(
        String thread,
        long expected,
        long version,
        Changes<Map<String, byte[]>> documents,
        Changes<Set<String>> entries,
        OptionalLong due,
        boolean replicated,
        boolean clears,
        Set<String> shortLived) {

    public Commit(
            String thread,
            long expected,
            long version,
            Changes<Map<String, byte[]>> documents,
            Changes<Set<String>> entries,
            OptionalLong due,
            boolean replicated) {
        this(thread, expected, version, documents, entries, due, replicated, false, Set.of());
    }

    /** What to write and what to remove. No name is in both sets. */
    public record Changes<T>(T put, Set<String> removed) {}
}
