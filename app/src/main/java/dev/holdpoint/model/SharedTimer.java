package dev.holdpoint.model;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Gives the threads that sleep until the same instant one timer. Each {@code Thread.sleep} would wake the JDK's timer thread. */
final class SharedTimer {
    private final ConcurrentMap<Long, CountDownLatch> byInstant = new ConcurrentHashMap<>();

    /** A monotonic time in milliseconds. */
    long now() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }

    void sleepUntil(long instant) throws InterruptedException {
        byInstant.computeIfAbsent(instant, this::start).await();
    }

    private CountDownLatch start(long instant) {
        var reached = new CountDownLatch(1);
        CompletableFuture.delayedExecutor(instant - now(), TimeUnit.MILLISECONDS, Thread::startVirtualThread)
                .execute(() -> {
                    byInstant.remove(instant);
                    reached.countDown();
                });
        return reached;
    }
}
