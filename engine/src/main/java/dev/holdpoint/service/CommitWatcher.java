package dev.holdpoint.service;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.ThreadId;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

/** Collects the notifications of a thread's commits, from its construction until it is closed. One thread waits for them. */
final class CommitWatcher implements AutoCloseable {
    /** Stands for a commit whose version is not known, so the store must be read. */
    static final long UNKNOWN = 0;

    private final AtomicReference<OptionalLong> notified = new AtomicReference<>(OptionalLong.empty());
    private final Semaphore wakeUps = new Semaphore(0);
    private final Runnable unwatch;

    /** One timer serves many waits. A timed wait would wake the JDK's timer thread twice for each batch of a stream. */
    private CompletableFuture<Boolean> timer = CompletableFuture.completedFuture(true);

    private long timerAt;

    CommitWatcher(ThreadRepository repository, ThreadId thread) {
        this.unwatch = repository.watch(thread, this::add);
    }

    void add(long version) {
        OptionalLong before = notified.getAndUpdate(old -> OptionalLong.of(old.isEmpty() ? version : UNKNOWN));
        if (before.isEmpty()) wakeUps.release();
    }

    /** Waits for a commit's version. Empty on a time-out, and UNKNOWN after several commits, whose notifications may be out of order. */
    OptionalLong await(long nanos) throws InterruptedException {
        long deadline = System.nanoTime() + nanos;
        while (true) {
            if (Thread.interrupted()) throw new InterruptedException();
            wakeUps.drainPermits();
            OptionalLong version = notified.getAndSet(OptionalLong.empty());
            if (version.isPresent() || System.nanoTime() - deadline >= 0) return version;
            if (timer.isDone() || timerAt - deadline > 0) wakeAt(deadline);
            wakeUps.acquire();
        }
    }

    private void wakeAt(long deadline) {
        timer.cancel(false);
        timerAt = deadline;
        timer = new CompletableFuture<Boolean>()
                .completeOnTimeout(true, deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
        var _ = timer.thenRun(wakeUps::release);
    }

    @Override
    public void close() {
        timer.cancel(false);
        unwatch.run();
    }
}
