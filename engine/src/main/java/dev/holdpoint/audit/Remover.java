package dev.holdpoint.audit;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.function.Supplier;
import java.util.stream.Gatherers;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Takes things out of the log: entries that have expired, and the words of a run or an owner. */
final class Remover {
    private final Segments segments;
    private final Retention retention;
    private final Lock writing;

    Remover(Segments segments, Retention retention, Lock writing) {
        this.segments = segments;
        this.retention = retention;
        this.writing = writing;
    }

    void deleteExpired() throws InterruptedException {
        boolean more = true;
        while (more) more = change(this::tryDeleteOldest);
    }

    /** Returns whether there may be more to delete, or nothing if another commit came first. */
    private Optional<Boolean> tryDeleteOldest() {
        List<Long> oldest = segments.list(Names.SEGMENTS, 0, false, 2);
        if (oldest.isEmpty()) return Optional.of(false);
        return segments.read(oldest.getFirst(), Stream.empty()).flatMap(draft -> {
            // The newest segment stays even when it is empty, because the chain goes on from its last hash.
            if (oldest.size() > 1 && retention.hasExpired(draft.state().latest()))
                return segments.delete(draft) ? Optional.of(true) : Optional.empty();
            return tryTrim(draft.state());
        });
    }

    private Optional<Boolean> tryTrim(Segment segment) {
        if (!retention.hasExpired(segment.earliest())) return Optional.of(false);
        List<Long> seqs = LongStream.range(segment.oldest(), segment.next())
                .limit(Segments.BATCH)
                .boxed()
                .toList();
        List<Facts> expired = segments.read(segment.first(), seqs.stream().map(Names::entry)).stream()
                .flatMap(read -> seqs.stream().flatMap(seq -> read.entry(seq).stream()))
                .filter(entry -> retention.hasExpired(entry.latest()))
                .map(StoredEntry::facts)
                .toList();
        if (expired.isEmpty()) return Optional.of(false);
        long kept = expired.getLast().seq() + 1;
        List<String> runs = expired.stream().map(Facts::runId).distinct().toList();
        return segments.read(segment.first(), runs.stream().map(Names::run)).flatMap(draft -> {
            if (draft.state().oldest() != segment.oldest()) return Optional.of(true);
            for (long seq = segment.oldest(); seq < kept; seq++) {
                draft.remove(Names.entry(seq));
                draft.remove(Names.words(seq));
            }
            runs.forEach(run -> draft.put(run, draft.run(run).from(kept)));
            draft.put(draft.state().deletedBefore(kept));
            return segments.commit(draft) ? Optional.of(true) : Optional.empty();
        });
    }

    int eraseWords(String runId) throws InterruptedException {
        int erased = 0;
        for (long segment : segments.list(Names.segmentsOf(runId), 0, false, Integer.MAX_VALUE)) {
            List<Long> seqs = segments.read(segment, Stream.of(Names.run(runId)))
                    .map(read -> read.run(runId).inOrder())
                    .orElse(List.of());
            for (List<Long> batch :
                    seqs.stream().gather(Gatherers.windowFixed(Segments.BATCH)).toList())
                erased += change(() -> tryErase(segment, batch));
        }
        return erased;
    }

    /** Reads every entry, since no index says whose it is. That includes those that have expired and are not yet deleted. */
    int eraseWords(OwnersWords theirs) throws InterruptedException {
        int erased = 0;
        for (long segment : segments.list(Names.SEGMENTS, 0, false, Integer.MAX_VALUE)) {
            List<List<Long>> batches = segments.state(segment).stream()
                    .flatMap(state ->
                            LongStream.range(state.oldest(), state.next()).boxed())
                    .gather(Gatherers.windowFixed(Segments.BATCH))
                    .toList();
            for (List<Long> batch : batches) {
                List<Long> found = segments.read(segment, batch.stream().map(Names::entry)).stream()
                        .flatMap(read -> batch.stream().flatMap(seq -> read.entry(seq).stream()))
                        .filter(entry -> theirs.areIn(entry, () -> wordsOf(segment, entry)))
                        .map(entry -> entry.facts().seq())
                        .toList();
                if (!found.isEmpty()) erased += change(() -> tryErase(segment, found));
            }
        }
        return erased;
    }

    private Optional<Words> wordsOf(long segment, StoredEntry entry) {
        long seq = entry.facts().seq();
        return Optional.ofNullable(entry.words())
                .or(() -> segments.read(segment, Stream.of(Names.words(seq))).flatMap(read -> read.words(seq)));
    }

    /** Returns how many entries it erased, or nothing if another commit came first. */
    private Optional<Integer> tryErase(long segment, List<Long> seqs) {
        Optional<SegmentDraft> found = segments.read(segment, seqs.stream().map(Names::entry));
        if (found.isEmpty()) return Optional.of(0);
        SegmentDraft draft = found.get();
        List<StoredEntry> entries = seqs.stream()
                .flatMap(seq -> draft.entry(seq).stream())
                .filter(entry -> !entry.isErased())
                .toList();
        for (StoredEntry entry : entries) {
            draft.put(Names.entry(entry.facts().seq()), Packing.pack(entry.erased()));
            draft.remove(Names.words(entry.facts().seq()));
        }
        return entries.isEmpty() || segments.commit(draft) ? Optional.of(entries.size()) : Optional.empty();
    }

    /** Holds off this replica's appends, which would otherwise win every race for the newest segment. */
    private <T> T change(Supplier<Optional<T>> attempt) throws InterruptedException {
        writing.lockInterruptibly();
        try {
            return Segments.retrying(attempt);
        } finally {
            writing.unlock();
        }
    }
}
