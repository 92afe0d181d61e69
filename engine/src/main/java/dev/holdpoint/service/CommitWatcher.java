package dev.holdpoint.service;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.OptionalLong;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Hears of a thread's commits, from the moment that it is made. */
final class CommitWatcher implements AutoCloseable {
    /** Nothing says which version is the latest. */
    static final long UNKNOWN = 0;

    private final BlockingQueue<Long> versions = new LinkedBlockingQueue<>(2);
    private final Runnable unwatch;

    CommitWatcher(ThreadRepository repository, ThreadId thread) {
        this.unwatch = repository.watch(thread, this::add);
    }

    /** A second one that waits is enough to say that there are several. */
    void add(long version) {
        var _ = versions.offer(version);
    }

    /** The version that a commit made, or nothing if none came in this long. Several may come in any order, and give UNKNOWN. */
    OptionalLong await(long nanos) throws InterruptedException {
        Long version = versions.poll(nanos, TimeUnit.NANOSECONDS);
        if (version == null) return OptionalLong.empty();
        return OptionalLong.of(versions.drainTo(new ArrayList<>()) > 0 ? UNKNOWN : version);
    }

    @Override
    public void close() {
        unwatch.run();
    }
}
