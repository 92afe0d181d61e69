package dev.holdpoint.audit;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.RequestException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Finds, reads and commits segments. Store failures become {@link RequestException}s. */
final class Segments {
    /** The most entries in one read or commit. */
    static final int BATCH = 128;

    private static final int MAX_ATTEMPTS = 40;
    private static final int IMMEDIATE_RETRIES = 2;
    private static final long MAX_WAIT_MILLIS = 50;

    private final Store store;

    Segments(Store store) {
        this.store = store;
    }

    /** Reads a segment's state with the named documents. Empty if the segment does not exist. */
    Optional<SegmentDraft> read(long segment, Stream<String> names) {
        List<String> all =
                Stream.concat(Stream.of(Names.STATE), names).distinct().toList();
        return mapStoreErrors(() -> SegmentDraft.of(store.read(Names.key(segment), all)));
    }

    Optional<Segment> state(long segment) {
        return read(segment, Stream.empty()).map(SegmentDraft::state);
    }

    /** Lists the segments under an index prefix, beginning past {@code after}, or at either end if that is 0. */
    List<Long> list(String prefix, long after, boolean descending, int limit) {
        var range = new IndexRange(prefix, after == 0 ? null : Names.indexEntry(prefix, after), descending, limit);
        return mapStoreErrors(() -> store.list(range)).stream()
                .map(Names::segmentOf)
                .toList();
    }

    Optional<Long> newest() {
        return list(Names.SEGMENTS, 0, true, 1).stream().findFirst();
    }

    /** False if another commit came first. */
    boolean commit(SegmentDraft draft) {
        return mapStoreErrors(() -> store.commit(draft.toCommit()));
    }

    /** Does nothing if the segment exists. */
    void create(Segment segment) {
        var _ = commit(new SegmentDraft(segment, new Snapshot(Snapshot.ABSENT, Map.of())));
    }

    /** False if another commit came first. */
    boolean delete(SegmentDraft draft) {
        return mapStoreErrors(() -> store.delete(Names.key(draft.state().first()), draft.version()));
    }

    /** Repeats an attempt that gives no result because another replica's commit came first. */
    static <T> T retrying(Supplier<Optional<T>> attempt) throws InterruptedException {
        for (int number = 1; number <= MAX_ATTEMPTS; number++) {
            Optional<T> result = attempt.get();
            if (result.isPresent()) return result.get();
            if (number > IMMEDIATE_RETRIES)
                Thread.sleep(ThreadLocalRandom.current()
                                .nextLong(Math.min(MAX_WAIT_MILLIS, 1L << (number - IMMEDIATE_RETRIES)))
                        + 1);
        }
        throw RequestException.unavailable(
                "store_contention", "Too many replicas are changing the audit log. Try again.");
    }

    private static <T> T mapStoreErrors(Supplier<T> call) {
        try {
            return call.get();
        } catch (StoreException e) {
            throw RequestException.unavailable(
                    e instanceof StoreException.NewerFormat
                            ? ThreadRepository.NEWER_FORMAT
                            : ThreadRepository.STORE_UNAVAILABLE,
                    requireNonNull(e.getMessage()));
        }
    }
}
