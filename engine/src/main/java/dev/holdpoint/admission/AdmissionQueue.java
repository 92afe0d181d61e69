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
import org.jspecify.annotations.Nullable;

/**
 * Admits at most 32 new runs at once, so that a burst cannot slow those already running. It sheds load once the oldest
 * request has waited 5 s, and then keeps the queue short until the overload has been over for a while.
 */
final class AdmissionQueue {
    static final int MAX_CONCURRENT = 32;
    static final Duration MAX_WAIT = Duration.ofSeconds(5);
    static final Duration MAX_WAIT_UNDER_OVERLOAD = Duration.ofMillis(250);
    private static final Duration COOL_DOWN = Duration.ofSeconds(20);

    private final LongSupplier clock;
    private final Duration maxHold;
    private final Semaphore slots = new Semaphore(MAX_CONCURRENT, true);
    private final Semaphore bypasses = new Semaphore(MAX_CONCURRENT / 4);
    private final SequencedSet<Waiter> queue = new LinkedHashSet<>();
    private final AtomicLong accepted = new AtomicLong();
    private long overloadedUntil = Long.MIN_VALUE;

    private static final class Waiter {
        final String caller;
        final long since;
        volatile @Nullable RequestException failure;

        Waiter(String caller, long since) {
            this.caller = caller;
            this.since = since;
        }
    }

    /**
     * @param clock gives milliseconds
     * @param maxHold after which a slot is freed anyway, so that requests to a silent shard do not block the others
     */
    AdmissionQueue(LongSupplier clock, Duration maxHold) {
        this.maxHold = maxHold;
        this.clock = clock;
    }

    /** Waits for a slot. A request is shed on arrival or not at all, unless the store goes down. A caller with nothing in the queue goes past it. */
    Permit enter(String caller) {
        if (isNewTo(caller) && bypasses.tryAcquire()) return _ -> bypasses.release();
        Waiter waiter = join(caller);
        slots.acquireUninterruptibly();
        var held = new CompletableFuture<Boolean>();
        var _ = held.completeOnTimeout(false, maxHold.toMillis(), TimeUnit.MILLISECONDS)
                .thenRun(slots::release);
        long acceptedBefore = accepted.get();
        RequestException failure = leave(waiter);
        if (failure != null) {
            held.complete(true);
            throw failure;
        }
        return refusal -> {
            if (refusal == null) accepted.incrementAndGet();
            else if (refusal.code().equals(ThreadRepository.STORE_UNAVAILABLE) && accepted.get() == acceptedBefore)
                failQueued(refusal);
            held.complete(true);
        };
    }

    synchronized boolean isBusy() {
        return !queue.isEmpty();
    }

    private synchronized boolean isNewTo(String caller) {
        return isBusy() && queue.stream().noneMatch(waiter -> waiter.caller.equals(caller));
    }

    private synchronized Waiter join(String caller) {
        long now = clock.getAsLong();
        Duration limit = now < overloadedUntil ? MAX_WAIT_UNDER_OVERLOAD : MAX_WAIT;
        if (!queue.isEmpty() && now - queue.getFirst().since > limit.toMillis()) {
            overloadedUntil = now + COOL_DOWN.toMillis();
            throw RequestException.unavailable(
                    "overloaded", "This server is getting more work than it can carry. Try again shortly.");
        }
        var waiter = new Waiter(caller, now);
        queue.add(waiter);
        return waiter;
    }

    private synchronized @Nullable RequestException leave(Waiter waiter) {
        queue.remove(waiter);
        return waiter.failure;
    }

    /** Fails all queued requests when the store is down, so that they do not time out one after another. */
    private synchronized void failQueued(RequestException refusal) {
        queue.forEach(waiter -> waiter.failure = refusal);
    }
}
