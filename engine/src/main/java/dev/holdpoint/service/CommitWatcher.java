package dev.holdpoint.service;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.OptionalLong;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Collects the notifications of a thread's commits, from its construction until it is closed. */
final class CommitWatcher implements AutoCloseable {
    /** Stands for a commit whose version is not known, so the store must be read. */
    static final long UNKNOWN = 0;

    private final BlockingQueue<Long> versions = new LinkedBlockingQueue<>(2);
    private final Runnable unwatch;

    CommitWatcher(ThreadRepository repository, ThreadId thread) {
        this.unwatch = repository.watch(thread, this::add);
    }

    /** The queue holds two versions, which is enough to tell one commit from several. */
    void add(long version) {
        var _ = versions.offer(version);
    }

    /** Waits for a commit's version. Empty on a time-out, and UNKNOWN after several commits, whose notifications may be out of order. */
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
