package dev.holdpoint.store;

import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/**
 * A thread is a version, some named documents, some index entries and at most one due time. Every method throws
 * {@link StoreException} when the store cannot be reached.
 */
public interface Store extends AutoCloseable {
    /** Atomically reads the thread's version and those of the named documents that exist. */
    Snapshot read(String thread, Collection<String> names);

    /**
     * Applies all of the commit or none of it. After a StoreException the outcome is unknown.
     *
     * @return false if the thread is not at the expected version
     */
    boolean commit(Commit commit);

    /** Removes all of a thread, or returns false if it is not at this version. */
    boolean delete(String thread, long version);

    /** Threads whose due time has come, the earliest first. */
    List<String> due(long now, int limit);

    /** Lists index entries across all threads, in byte order. */
    List<String> list(IndexRange range);

    long count(String prefix);

    /**
     * Lazily lists the key of every thread, in no order. A thread that exists throughout is listed at least once, and one
     * that is created or deleted meanwhile may be listed.
     */
    Stream<String> keys();

    /** Atomically reads all of a thread. Empty if it does not exist. */
    Optional<WholeThread> readWhole(String thread);

    /** Drops the copies of deleted data that the store's own files still hold, as far as it cheaply can. */
    default void purge() {}

    /** Calls the listener with each new version, or 0 if unknown. Calls can be lost, so a watcher must also poll. */
    Watch watch(String thread, LongConsumer listener);

    /** True if no other process can have this store open, so that any other holder of a lease must be dead. */
    boolean exclusive();

    /** The clock that all replicas share. Leases and deadlines are measured against it. */
    InstantSource clock();

    /** Throws {@link StoreException} unless the store can accept writes now. */
    void check();

    /** Describes the store for logs and messages, without secrets. */
    String description();

    @Override
    void close();

    interface Watch extends AutoCloseable {
        @Override
        void close();
    }
}
