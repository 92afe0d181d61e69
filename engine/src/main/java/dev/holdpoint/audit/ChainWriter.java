package dev.holdpoint.audit;

import dev.holdpoint.thread.AuditEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Adds entries to the end of the chain, each once. One thread uses it at a time. */
final class ChainWriter {
    private final Segments segments;
    private final Retention retention;
    private final int capacity;

    /** The segment that was newest at the last look, which saves a listing for each commit. */
    private long tail = Segment.FIRST.first();

    ChainWriter(Segments segments, Retention retention, int capacity) {
        this.segments = segments;
        this.retention = retention;
        this.capacity = capacity;
    }

    void write(List<Offer> offers) throws InterruptedException {
        List<Offer> rest = offers;
        while (!rest.isEmpty()) {
            List<Offer> now = rest;
            rest = Segments.retrying(() -> openTail(now).flatMap(draft -> tryWrite(draft, now)));
        }
    }

    /** Returns the offers that did not fit in the segment, or nothing if another commit came first. */
    private Optional<List<Offer>> tryWrite(SegmentDraft draft, List<Offer> offers) {
        long next = draft.state().next();
        var rest = new ArrayList<Offer>();
        for (Offer offer : notInEarlierSegments(draft.state(), offers)) {
            AuditEntry entry = offer.entry();
            // An entry that has expired may have been appended and deleted already.
            if (draft.run(entry.runId()).has(entry) || retention.hasExpired(entry.at())) continue;
            if (draft.state().full()) rest.add(offer);
            else offer.addTo(draft, capacity);
        }
        return draft.state().next() == next || segments.commit(draft) ? Optional.of(rest) : Optional.empty();
    }

    /**
     * Looks back only as far as a segment has entries as late as an offered one, which usually is not at all. Earlier segments
     * are full, so what is not in them now never will be.
     */
    private List<Offer> notInEarlierSegments(Segment newest, List<Offer> offers) {
        var fresh = new ArrayList<>(offers);
        Segment later = newest;
        while (later.previous() != 0) {
            long latest = later.latestBefore();
            List<Offer> suspects =
                    fresh.stream().filter(offer -> offer.entry().at() <= latest).toList();
            if (suspects.isEmpty()) break;
            Optional<SegmentDraft> earlier = segments.read(later.previous(), runsOf(suspects));
            if (earlier.isEmpty()) break;
            fresh.removeIf(offer -> earlier.get().run(offer.entry().runId()).has(offer.entry()));
            later = earlier.get().state();
        }
        return fresh;
    }

    /** Reads the segment that takes entries. If that is not the one at hand, it finds or makes it for the next attempt. */
    private Optional<SegmentDraft> openTail(List<Offer> offers) {
        Optional<SegmentDraft> open = segments.read(tail, runsOf(offers));
        if (open.isPresent()
                && !open.get().state().full()
                && !open.get().state().isUnused()) return open;
        // An unused segment is trusted only if it is the newest, since a stalled replica can make one that has expired
        // again.
        Optional<Long> newest = segments.newest();
        if (newest.isEmpty()) {
            moveTo(Segment.FIRST);
        } else if (newest.get() != tail) {
            tail = newest.get();
        } else if (open.isPresent()) {
            if (!open.get().state().full()) return open;
            moveTo(open.get().state().successor());
        }
        return Optional.empty();
    }

    private void moveTo(Segment segment) {
        segments.create(segment);
        tail = segment.first();
    }

    private static Stream<String> runsOf(List<Offer> offers) {
        return offers.stream().map(offer -> Names.run(offer.entry().runId()));
    }
}
