package dev.holdpoint.store.sqlite;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.store.StoreException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The single writer thread. Writes that queue up during an fsync share the next transaction and its fsync. */
final class GroupWriter implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(GroupWriter.class);
    private static final int MAX_GROUP_SIZE = 512;

    /** After a group this large, the writer waits briefly for more writes. A single caller never causes the wait. */
    private static final int BUSY_GROUP_SIZE = 3;

    private static final Duration GROUP_DELAY = Duration.ofMillis(2);

    private final Database db;
    private final BlockingQueue<Job> queue = new LinkedBlockingQueue<>();
    private final Thread thread;
    private final Duration logLifetime;
    /** When to empty the log, by {@link System#nanoTime}. Empty while nothing is in it. At the start it may hold a killed process's pages. */
    private OptionalLong emptyLogAt = OptionalLong.of(System.nanoTime());

    private boolean closed;
    private volatile boolean failing;

    interface Write {
        boolean apply(Database db) throws SQLException;
    }

    private record Job(Write write, boolean emptiesLog, CompletableFuture<Boolean> result) {}

    /** {@code logLifetime} is how long a write stays in the write-ahead log. */
    GroupWriter(Database db, Duration logLifetime) {
        this.logLifetime = logLifetime;
        this.db = db;
        // A platform thread, because an fsync on a virtual thread would block one of the few carrier threads.
        this.thread = Thread.ofPlatform().name("sqlite-writer").daemon().start(this::writeUntilClosed);
    }

    /** Returns once the write is on disk. An interrupt does not end the wait, so the outcome is always known. */
    boolean write(Write write) {
        return await(new Job(write, false, new CompletableFuture<>()));
    }

    /** Returns once the log is empty, or a reader has put that off until the usual time. */
    void emptyLogNow() {
        var _ = await(new Job(_ -> true, true, new CompletableFuture<>()));
    }

    private boolean await(Job job) {
        synchronized (this) {
            if (closed) throw new StoreException("The store is closed.");
            queue.add(job);
        }
        try {
            return job.result().join();
        } catch (CompletionException e) {
            Throwable cause = requireNonNullElse(e.getCause(), e);
            throw new StoreException("SQLite could not write: " + cause.getMessage(), cause);
        }
    }

    /** Whether the latest group failed. */
    boolean failing() {
        return failing;
    }

    private void writeUntilClosed() {
        var group = new ArrayList<Job>();
        boolean busy = false;
        try {
            while (true) {
                group.add(nextJob());
                if (busy) Thread.sleep(GROUP_DELAY);
                queue.drainTo(group, MAX_GROUP_SIZE);
                busy = group.size() >= BUSY_GROUP_SIZE;
                write(group);
                group.clear();
            }
        } catch (InterruptedException closing) {
            queue.drainTo(group);
            if (!group.isEmpty()) write(group);
            rebuild();
            emptyLog();
        }
    }

    private void rebuild() {
        try {
            db.rebuildIfSmall();
        } catch (SQLException e) {
            LOG.warn("SQLite could not rebuild its file, which may hold deleted text: {}", e.getMessage());
        }
    }

    private Job nextJob() throws InterruptedException {
        while (emptyLogAt.isPresent()) {
            long left = emptyLogAt.getAsLong() - System.nanoTime();
            Job job = left > 0 ? queue.poll(left, TimeUnit.NANOSECONDS) : null;
            if (job != null) return job;
            emptyLog();
        }
        Job job = queue.take();
        emptyLogAt = OptionalLong.of(System.nanoTime() + logLifetime.toNanos());
        return job;
    }

    private void emptyLog() {
        try {
            if (db.emptyLog()) {
                emptyLogAt = OptionalLong.empty();
                return;
            }
        } catch (SQLException e) {
            LOG.warn("SQLite could not empty its log, which may hold deleted text: {}", e.getMessage());
        }
        emptyLogAt = OptionalLong.of(System.nanoTime() + logLifetime.toNanos());
    }

    private void write(List<Job> group) {
        var results = new boolean[group.size()];
        try {
            db.update("BEGIN IMMEDIATE");
            for (int i = 0; i < results.length; i++)
                results[i] = group.get(i).write().apply(db);
            db.update("COMMIT");
        } catch (SQLException | RuntimeException | OutOfMemoryError e) {
            failing = true;
            rollBack(e);
            group.forEach(job -> job.result().completeExceptionally(e));
            return;
        }
        failing = false;
        if (group.stream().anyMatch(Job::emptiesLog)) emptyLog();
        for (int i = 0; i < results.length; i++) group.get(i).result().complete(results[i]);
    }

    private void rollBack(Throwable failure) {
        try {
            db.update("ROLLBACK");
        } catch (SQLException alreadyRolledBack) {
            failure.addSuppressed(alreadyRolledBack);
        }
    }

    @Override
    public void close() throws SQLException {
        synchronized (this) {
            closed = true;
        }
        thread.interrupt();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        db.close();
    }
}
