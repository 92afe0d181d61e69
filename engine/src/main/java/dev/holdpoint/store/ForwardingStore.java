package dev.holdpoint.store;

import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** Forwards every call to another store, so that a subclass can override only some methods. */
public class ForwardingStore implements Store {
    private final Store store;

    public ForwardingStore(Store store) {
        this.store = store;
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        return store.read(thread, names);
    }

    @Override
    public boolean commit(Commit commit) {
        return store.commit(commit);
    }

    @Override
    public boolean delete(String thread, long version) {
        return store.delete(thread, version);
    }

    @Override
    public List<String> due(long now, int limit) {
        return store.due(now, limit);
    }

    @Override
    public List<String> list(IndexRange range) {
        return store.list(range);
    }

    @Override
    public long count(String prefix) {
        return store.count(prefix);
    }

    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return store.watch(thread, listener);
    }

    @Override
    public Stream<String> keys() {
        return store.keys();
    }

    @Override
    public Optional<WholeThread> readWhole(String thread) {
        return store.readWhole(thread);
    }

    @Override
    public void purge() {
        store.purge();
    }

    @Override
    public boolean exclusive() {
        return store.exclusive();
    }

    @Override
    public InstantSource clock() {
        return store.clock();
    }

    @Override
    public void check() {
        store.check();
    }

    @Override
    public String description() {
        return store.description();
    }

    @Override
    public void close() {
        store.close();
    }
}
