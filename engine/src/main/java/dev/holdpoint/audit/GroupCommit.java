package dev.holdpoint.audit;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.stream.Stream;

/** Lets a replica's concurrent appends share commits: whoever gets the lock writes all that queued in the meantime. */
final class GroupCommit {
    /** A commit takes no more entries once their words have this size. */
    private static final int MAX_BYTES = 1 << 20;

    private final ChainWriter writer;
    private final Lock writing;
    private final Duration maxLinger;
    private final Queue<Waiting> queue = new ArrayDeque<>();

    private record Waiting(Offer offer, CompletableFuture<Boolean> stored) {}

    GroupCommit(ChainWriter writer, Lock writing, Duration maxLinger) {
        this.maxLinger = maxLinger;
        this.writer = writer;
        this.writing = writing;
    }

    void append(List<Offer> offers) throws InterruptedException {
        if (offers.isEmpty()) return;
        CompletableFuture<Boolean> last = enqueue(offers);
        writing.lockInterruptibly();
        try {
            while (!last.isDone()) {
                linger();
                writeBatch();
            }
        } finally {
            writing.unlock();
        }
        if (last.isCompletedExceptionally()) throw (RuntimeException) last.exceptionNow();
    }

    /** Waits a random moment for a batch to fill. All replicas write to one chain, and back-to-back commits would starve the others. */
    private void linger() throws InterruptedException {
        if (maxLinger.isPositive() && queued() < Segments.BATCH)
            Thread.sleep(Duration.ofNanos(
                    ThreadLocalRandom.current().nextLong(maxLinger.toNanos() / 2, maxLinger.toNanos())));
    }

    private synchronized int queued() {
        return queue.size();
    }

    private void writeBatch() throws InterruptedException {
        List<Waiting> batch = take();
        RuntimeException failure = RequestException.unavailable(
                ThreadRepository.STORE_UNAVAILABLE, "A write to the audit log was cut short.");
        try {
            writer.write(batch.stream().map(Waiting::offer).toList());
            batch.forEach(waiting -> waiting.stored().complete(true));
        } catch (RuntimeException e) {
            failure = e;
        } finally {
            if (!batch.getLast().stored().isDone()) fail(batch, failure);
        }
    }

    private synchronized CompletableFuture<Boolean> enqueue(List<Offer> offers) {
        List<Waiting> added = offers.stream()
                .map(offer -> new Waiting(offer, new CompletableFuture<>()))
                .toList();
        queue.addAll(added);
        return added.getLast().stored();
    }

    private synchronized List<Waiting> take() {
        var batch = new ArrayList<Waiting>();
        long bytes = 0;
        while (!queue.isEmpty() && batch.size() < Segments.BATCH && bytes < MAX_BYTES) {
            batch.add(queue.remove());
            bytes += batch.getLast().offer().wordsBytes();
        }
        return batch;
    }

    /** The queue fails with the batch, so that no entry overtakes an earlier one of its thread. */
    private synchronized void fail(List<Waiting> batch, RuntimeException failure) {
        Stream.concat(batch.stream(), queue.stream())
                .forEach(waiting -> waiting.stored().completeExceptionally(failure));
        queue.clear();
    }
}
