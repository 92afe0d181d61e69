package dev.holdpoint.repository;

import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.ThreadId;
import java.util.HashSet;
import java.util.Set;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs what is wrong with the store or with a thread in it, without a line for every request that meets it. */
final class StoreProblems {
    private static final Logger LOG = LoggerFactory.getLogger(StoreProblems.class);
    private static final long REPEAT_MILLIS = 30_000;
    private static final int MAX_REMEMBERED = 10_000;

    private final LongSupplier clock;
    private final Set<ThreadId> damaged = new HashSet<>();
    private final Set<ThreadId> newer = new HashSet<>();
    private long quietUntil = Long.MIN_VALUE;

    StoreProblems(LongSupplier clock) {
        this.clock = clock;
    }

    synchronized void damaged(ThreadId thread, RuntimeException cause) {
        if (damaged.size() >= MAX_REMEMBERED || !damaged.add(thread)) return;
        LOG.warn(
                "The thread {} is damaged, and is left out of lists. It can be deleted. Cause: {}.",
                thread,
                cause instanceof DamagedThreadException known
                        ? "its document " + known.document()
                        : cause.getClass().getSimpleName());
    }

    synchronized int damagedThreads() {
        return damaged.size();
    }

    synchronized void newerFormat(ThreadId thread) {
        if (newer.size() < MAX_REMEMBERED && newer.add(thread))
            LOG.warn("The thread {} was written by a newer Holdpoint, and is left out of lists.", thread);
    }

    /** A store that is full still answers reads, so no poll notices it. */
    synchronized void writeFailed(StoreException cause) {
        if (clock.getAsLong() < quietUntil) return;
        quietUntil = clock.getAsLong() + REPEAT_MILLIS;
        LOG.warn("The store did not take a write. {}", cause.getMessage());
    }
}
