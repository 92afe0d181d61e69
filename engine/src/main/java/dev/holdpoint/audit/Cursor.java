package dev.holdpoint.audit;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.stream.Gatherers;
import java.util.stream.LongStream;

/**
 * Walks the entries that match a filter, and holds one batch of them at a time. It ends where the log ended when it was
 * opened, so that an export of a busy log finishes.
 */
final class Cursor {
    private static final int SEGMENTS_PER_LIST = 64;

    private final Segments segments;
    private final Retention retention;
    private final AuditFilter filter;
    private final boolean descending;
    private final String prefix;
    private final Queue<Long> segmentsAhead = new ArrayDeque<>();
    private final Queue<List<Long>> batchesAhead = new ArrayDeque<>();
    private final Queue<Found> entriesAhead = new ArrayDeque<>();

    /** The exclusive bounds of the sequence numbers to read. */
    private final long low;

    private final long high;

    /** The segment being read, or at first a position just short of the one to begin with. */
    private long segment;

    record Found(long segment, StoredEntry entry) {}

    /** {@code after} is the sequence number to begin past, or 0. */
    Cursor(Segments segments, Retention retention, AuditFilter filter, long after, boolean descending) {
        this.segments = segments;
        this.retention = retention;
        this.filter = filter;
        this.descending = descending;
        this.prefix = filter.runId().map(Names::segmentsOf).orElse(Names.SEGMENTS);
        long end = segments.newest().flatMap(segments::state).map(Segment::next).orElse(1L);
        this.low = descending ? 0 : Math.min(after, end);
        this.high = descending && after != 0 ? Math.min(after, end) : end;
        if (descending) this.segment = high;
        else if (low != 0)
            this.segment =
                    segments.list(prefix, low + 1, true, 1).stream().findFirst().orElse(1L) - 1;
    }

    Optional<Found> next() {
        while (entriesAhead.isEmpty()) {
            if (!batchesAhead.isEmpty()) readBatch(batchesAhead.remove());
            else if (!enterNextSegment()) return Optional.empty();
        }
        return Optional.of(entriesAhead.remove());
    }

    private boolean enterNextSegment() {
        if (segmentsAhead.isEmpty())
            segmentsAhead.addAll(segments.list(prefix, segment, descending, SEGMENTS_PER_LIST));
        if (segmentsAhead.isEmpty() || segmentsAhead.element() >= high) return false;
        segment = segmentsAhead.remove();
        segments.read(segment, filter.runId().map(Names::run).stream())
                .filter(read -> !retention.hasExpired(read.state().latest()) && filter.mayMatch(read.state()))
                .ifPresent(this::planBatches);
        return true;
    }

    private void planBatches(SegmentDraft read) {
        List<Long> seqs = filter.runId()
                .map(run -> read.run(run).inOrder())
                .orElseGet(() -> LongStream.range(
                                read.state().oldest(), read.state().next())
                        .boxed()
                        .toList());
        (descending ? seqs.reversed() : seqs)
                .stream()
                        .filter(seq -> low < seq && seq < high)
                        .gather(Gatherers.windowFixed(Segments.BATCH))
                        .forEachOrdered(batchesAhead::add);
    }

    private void readBatch(List<Long> seqs) {
        segments.read(segment, seqs.stream().map(Names::entry)).stream()
                .flatMap(read -> seqs.stream().flatMap(seq -> read.entry(seq).stream()))
                .filter(entry -> !retention.hasExpired(entry.latest()) && filter.matches(entry))
                .forEachOrdered(entry -> entriesAhead.add(new Found(segment, entry)));
    }
}
