package dev.holdpoint.admission;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets new work in a little at a time, so that a crowd waits here, where it costs nothing, and not among the runs that are
 * already accepted. A burst may wait for some seconds. A line that outlasts that is an overload, and is then kept short.
 */
final class AdmissionQueue {
    static final int MAX_CONCURRENT = 32;
    static final Duration BURST = Duration.ofSeconds(5);
    static final Duration UNDER_OVERLOAD = Duration.ofMillis(250);
    static final Duration CALM = Duration.ofSeconds(20);

    private final LongSupplier clock;
    private final Duration longestStay;
    private final Semaphore inside = new Semaphore(MAX_CONCURRENT, true);
    private final SequencedSet<Waiter> queue = new LinkedHashSet<>();
    private final AtomicLong accepted = new AtomicLong();
    private long overloadedUntil = Long.MIN_VALUE;

    private static final class Waiter {
        final long since;
        volatile @Nullable RequestException verdict;

        Waiter(long since) {
            this.since = since;
        }
    }

    /** {@code clock} gives milliseconds. One who takes longer than {@code longestStay}, as on a silent shard, frees their place. */
    AdmissionQueue(LongSupplier clock, Duration longestStay) {
        this.longestStay = longestStay;
        this.clock = clock;
    }

    /** Whoever has joined the line is let in. Only those who find it too slow are refused, and at once. */
    <T> T pass(Supplier<T> accept) {
        Waiter waiter = join();
        inside.acquireUninterruptibly();
        var stay = new CompletableFuture<Boolean>();
        var _ = stay.completeOnTimeout(false, longestStay.toMillis(), TimeUnit.MILLISECONDS)
                .thenRun(inside::release);
        long before = accepted.get();
        try {
            leave(waiter);
            T result = accept.get();
            accepted.incrementAndGet();
            return result;
        } catch (RequestException refusal) {
            if (refusal.code().equals(ThreadRepository.STORE_UNAVAILABLE)
                    && waiter.verdict == null
                    && accepted.get() == before) failQueued(refusal);
            throw refusal;
        } finally {
            stay.complete(true);
        }
    }

    private synchronized Waiter join() {
        long now = clock.getAsLong();
        if (!queue.isEmpty()
                && now - queue.getFirst().since > (now < overloadedUntil ? UNDER_OVERLOAD : BURST).toMillis()) {
            overloadedUntil = now + CALM.toMillis();
            throw RequestException.unavailable(
                    "overloaded", "This server is getting more work than it can carry. Try again shortly.");
        }
        var waiter = new Waiter(now);
        queue.add(waiter);
        return waiter;
    }

    private synchronized void leave(Waiter waiter) {
        queue.remove(waiter);
        RequestException verdict = waiter.verdict;
        if (verdict != null) throw verdict;
    }

    /** When nothing at all gets through. Otherwise each of them would wait out the silence in turn. */
    private synchronized void failQueued(RequestException refusal) {
        queue.forEach(waiter -> waiter.verdict = refusal);
    }
}
