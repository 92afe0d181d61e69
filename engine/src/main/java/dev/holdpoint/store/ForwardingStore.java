package dev.holdpoint.store;

import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Forwards every call to another store, so that a subclass can override only some methods. */
public class ForwardingStore implements Store {
    private final Supplier<Store> store;

    public ForwardingStore(Store store) {
        this(() -> store);
    }

    /** Asks for the store on each call. */
    ForwardingStore(Supplier<Store> store) {
        this.store = store;
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        return store.get().read(thread, names);
    }

    @Override
    public boolean commit(Commit commit) {
        return store.get().commit(commit);
    }

    @Override
    public boolean delete(String thread, long version) {
        return store.get().delete(thread, version);
    }

    @Override
    public List<String> due(long now, int limit) {
        return store.get().due(now, limit);
    }

    @Override
    public List<String> list(IndexRange range) {
        return store.get().list(range);
    }

    @Override
    public long count(String prefix) {
        return store.get().count(prefix);
    }

    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return store.get().watch(thread, listener);
    }

    @Override
    public Stream<String> keys() {
        return store.get().keys();
    }

    @Override
    public Optional<WholeThread> readWhole(String thread) {
        return store.get().readWhole(thread);
    }

    @Override
    public void purge() {
        store.get().purge();
    }

    @Override
    public boolean exclusive() {
        return store.get().exclusive();
    }

    @Override
    public InstantSource clock() {
        return store.get().clock();
    }

    @Override
    public void check() {
        store.get().check();
    }

    @Override
    public String description() {
        return store.get().description();
    }

    @Override
    public void close() {
        store.get().close();
    }
}
