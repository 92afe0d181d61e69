package dev.holdpoint.repository;

import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Delays and limits the retries of a read or a change that keeps conflicting with other commits. */
public final class Backoff {
    public static final Backoff SLEEPING = new Backoff(Thread::sleep);

    /** The waits of this many attempts add up to about two seconds. */
    static final int MAX_ATTEMPTS = 30;

    /** One or two conflicts are normal, so the first retries do not wait. */
    private static final int IMMEDIATE_RETRIES = 2;

    private static final long MAX_WAIT_MILLIS = 200;

    private final Sleeper sleeper;

    public interface Sleeper {
        void sleep(Duration time) throws InterruptedException;
    }

    public Backoff(Sleeper sleeper) {
        this.sleeper = sleeper;
    }

    /** Waits before the next attempt, or throws if no attempts are left. The first attempt is number 1. */
    void afterConflict(int attempt) {
        if (attempt <= IMMEDIATE_RETRIES) return;
        if (attempt >= MAX_ATTEMPTS) throw contended();
        long bound = Math.min(MAX_WAIT_MILLIS, 1L << (attempt - IMMEDIATE_RETRIES));
        try {
            sleeper.sleep(Duration.ofMillis(ThreadLocalRandom.current().nextLong(bound) + 1));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw contended();
        }
    }

    private static RequestException contended() {
        return RequestException.unavailable(
                "store_contention", "Too many requests are changing the same data. Send the request again.");
    }
}
