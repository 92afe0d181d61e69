package dev.holdpoint.store;

import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * A thread is a version, some named documents, some index entries and at most one due time. Every method throws
 * {@link StoreException} when the store cannot be reached.
 */
public interface Store extends AutoCloseable {
    /** The thread's version and those of the named documents that exist, as of one moment. */
    Snapshot read(String thread, Collection<String> names);

    /**
     * Applies all of the commit or none of it. After a StoreException it is unknown which.
     *
     * @return false if the thread is not at the expected version
     */
    boolean commit(Commit commit);

    /** Removes all of a thread, or returns false if it is not at this version. */
    boolean delete(String thread, long version);

    /** Threads whose due time has come, the earliest first. */
    List<String> due(long now, int limit);

    /** Index entries of every thread, in byte order. */
    List<String> list(IndexRange range);

    /** How many index entries start with the prefix. */
    long count(String prefix);

    /** Tells the listener of each new version, 0 if unknown. Wake-ups can be lost, so a watcher must also poll. */
    Watch watch(String thread, LongConsumer listener);

    /** True if no other process can have this store open, so that any lease but our own is a dead one. */
    boolean exclusive();

    /** The time that every user of this store agrees on. Leases and deadlines are measured in it. */
    InstantSource clock();

    /** Returns if the store can take writes now. */
    void check();

    /** Names the store for a person, without secrets. */
    String description();

    @Override
    void close();

    interface Watch extends AutoCloseable {
        @Override
        void close();
    }
}
