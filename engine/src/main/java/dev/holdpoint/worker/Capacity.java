package dev.holdpoint.worker;

import dev.holdpoint.admission.Permit;
import dev.holdpoint.thread.RequestException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/** Limits how many turns one replica runs at once, and how many more may queue. */
public final class Capacity {
    private final int limit;
    private final Semaphore running;
    private final AtomicInteger occupied = new AtomicInteger();

    public Capacity(int running, int queued) {
        this.limit = running + queued;
        this.running = new Semaphore(running, true);
    }

    boolean isFull() {
        return occupied.get() >= limit;
    }

    /** Reserves a slot during admission. An accepted turn briefly holds two, which errs towards rejecting. */
    Permit reserve() {
        if (occupied.incrementAndGet() <= limit) return _ -> leave();
        leave();
        throw RequestException.unavailable(
                "overloaded",
                "This server is at its limit of runs in flight (HOLDPOINT_MAX_RUNS and HOLDPOINT_MAX_QUEUED). Try again shortly.");
    }

    void join() {
        occupied.incrementAndGet();
    }

    void leave() {
        occupied.decrementAndGet();
    }

    /** Runs the work when a slot is free, in arrival order. Does nothing if the wait is interrupted. */
    void runWhenFree(Runnable work) {
        try {
            running.acquire();
        } catch (InterruptedException stopped) {
            return;
        }
        try {
            work.run();
        } finally {
            running.release();
        }
    }
}
