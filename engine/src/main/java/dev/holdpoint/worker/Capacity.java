package dev.holdpoint.worker;

import dev.holdpoint.admission.Permit;
import dev.holdpoint.thread.RequestException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/** How many turns one replica runs at once, and how many more may wait for their go. */
public final class Capacity {
    private final int limit;
    private final Semaphore running;
    private final AtomicInteger places = new AtomicInteger();

    public Capacity(int running, int queued) {
        this.limit = running + queued;
        this.running = new Semaphore(running, true);
    }

    boolean isFull() {
        return places.get() >= limit;
    }

    /** A turn that is accepted has two places for a moment, which errs towards refusing. */
    Permit reserve() {
        if (places.incrementAndGet() <= limit) return _ -> leave();
        leave();
        throw RequestException.unavailable(
                "overloaded",
                "This server is at its limit of runs in flight (HOLDPOINT_MAX_RUNS and HOLDPOINT_MAX_QUEUED). Try again shortly.");
    }

    void join() {
        places.incrementAndGet();
    }

    void leave() {
        places.decrementAndGet();
    }

    /** Runs the work once those ahead of it have made room, unless the wait is interrupted. */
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
