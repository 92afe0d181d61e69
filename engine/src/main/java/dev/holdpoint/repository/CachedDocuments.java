package dev.holdpoint.repository;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** The decoded documents that a replica keeps of one version of a thread. Immutable. */
final class CachedDocuments {
    /** For a thread of which nothing is known. */
    static final CachedDocuments UNKNOWN = new CachedDocuments(Map.of(), false);

    /** For a thread that is known to have no document. */
    static final CachedDocuments EMPTY = new CachedDocuments(Map.of(), true);

    private static final int MAX_DOCUMENT_BYTES = 16 << 10;
    private static final int MAX_BYTES = 48 << 10;

    /** Added to each document's size, so that the limit on bytes also bounds their number. */
    private static final int OVERHEAD = 512;

    private final Map<String, Value> byName;

    /** Whether these are all of the thread's documents, so that any other is known to be absent. */
    private final boolean complete;

    /**
     * A document as it was committed.
     *
     * @param document empty if it was removed
     * @param bytes its length as JSON
     */
    record Value(Optional<Object> document, int bytes) {
        static final Value ABSENT = new Value(Optional.empty(), 0);

        /** Stands for a document that must be read from the store each time. */
        static final Value UNCACHEABLE = new Value(Optional.empty(), Integer.MAX_VALUE);
    }

    private CachedDocuments(Map<String, Value> byName, boolean complete) {
        this.byName = byName;
        this.complete = complete;
    }

    /** Empty if the store must be asked. */
    Optional<Value> find(String name) {
        return Optional.ofNullable(byName.getOrDefault(name, complete ? Value.ABSENT : null));
    }

    /** The documents after a commit. If all do not fit, the earlier ones go first. */
    CachedDocuments with(Map<String, Value> changes) {
        var kept = new HashMap<>(byName);
        kept.putAll(changes);
        boolean dropped = kept.values().removeIf(value -> value.bytes() > MAX_DOCUMENT_BYTES);
        long bytes = 0;
        for (Value value : kept.values()) bytes += value.bytes() + OVERHEAD;
        if (bytes <= MAX_BYTES) return new CachedDocuments(kept, complete && !dropped);
        return byName.isEmpty() ? UNKNOWN : UNKNOWN.with(changes);
    }
}
