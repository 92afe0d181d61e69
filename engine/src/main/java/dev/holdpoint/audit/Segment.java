package dev.holdpoint.audit;

/**
 * The state of a stretch of the chain, which is one key of the store. Only the newest segment takes entries, and the next
 * is made only when it is full, so the version of one key orders the appends of all replicas.
 *
 * @param first the sequence number that the segment begins at, which names it
 * @param oldest the first sequence number that has not been deleted
 * @param next the sequence number after its last entry
 * @param previous the {@code first} of the segment before it; 0 if there is none
 * @param latestBefore the latest time of an entry in any earlier segment
 * @param latest the latest time of an entry in this segment or an earlier one
 */
record Segment(
        int format,
        long first,
        long oldest,
        long next,
        String lastHash,
        long previous,
        long latestBefore,
        long earliest,
        long latest,
        long bytes,
        boolean full,
        Facets facets) {
    private static final int FORMAT = 2;
    private static final long MAX_BYTES = 16 << 20;

    static final Segment FIRST =
            new Segment(FORMAT, 1, 1, 1, Facts.NO_HASH, 0, 0, Long.MAX_VALUE, 0, 0, false, Facets.NONE);

    Segment successor() {
        return new Segment(
                FORMAT, next, next, next, lastHash, first, latest, Long.MAX_VALUE, latest, 0, false, Facets.NONE);
    }

    Segment with(StoredEntry entry, long storedBytes, int capacity) {
        return new Segment(
                format,
                first,
                oldest,
                next + 1,
                entry.hash(),
                previous,
                latestBefore,
                Math.min(earliest, entry.facts().at()),
                entry.latest(),
                bytes + storedBytes,
                next + 1 - first >= capacity || bytes + storedBytes >= MAX_BYTES,
                facets.with(entry));
    }

    Segment deletedBefore(long seq) {
        return new Segment(
                format, first, seq, next, lastHash, previous, latestBefore, earliest, latest, bytes, full, facets);
    }

    boolean isUnused() {
        return next == first;
    }
}
