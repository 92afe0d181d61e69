package dev.holdpoint.model;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Gives the threads that sleep until the same instant one timer. Each {@code Thread.sleep} would wake the JDK's timer thread. */
final class SharedTimer {
    /** A latch for each sleeper. A shared latch wakes its threads one from another, so each would wait for the one before to be scheduled. */
    private final Map<Long, List<CountDownLatch>> byInstant = new HashMap<>();

    /** A monotonic time in milliseconds. */
    long now() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }

    void sleepUntil(long instant) throws InterruptedException {
        var reached = new CountDownLatch(1);
        synchronized (this) {
            byInstant.computeIfAbsent(instant, this::start).add(reached);
        }
        reached.await();
    }

    private List<CountDownLatch> start(long instant) {
        CompletableFuture.delayedExecutor(instant - now(), TimeUnit.MILLISECONDS, Runnable::run)
                .execute(() -> take(instant).forEach(CountDownLatch::countDown));
        return new ArrayList<>();
    }

    private synchronized List<CountDownLatch> take(long instant) {
        return requireNonNull(byInstant.remove(instant));
    }
}
