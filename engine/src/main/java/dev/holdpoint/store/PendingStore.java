package dev.holdpoint.store;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stands in for a shared store that was unreachable at start-up. Calls fail until a retry opens the store. */
public final class PendingStore implements Store {
    private static final Logger LOG = LoggerFactory.getLogger(PendingStore.class);
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

    private final String name;
    /** Cancelled if this is closed first. */
    private final CompletableFuture<Store> opened = new CompletableFuture<>();

    private PendingStore(String name) {
        this.name = name;
    }

    /**
     * Returns the real store if it opens now, or a pending store if it is {@link StoreException.Unreachable}.
     *
     * @param onFailure receives any other failure of a retry, which also ends the retries
     */
    public static Store open(String name, Supplier<Store> opener, Consumer<RuntimeException> onFailure) {
        try {
            return opener.get();
        } catch (StoreException.Unreachable first) {
            var pending = new PendingStore(name);
            pending.warn(first);
            Thread.ofVirtual().name("store-open").start(() -> pending.retry(opener, first, onFailure));
            return pending;
        }
    }

    private void retry(Supplier<Store> opener, StoreException first, Consumer<RuntimeException> onFailure) {
        StoreException last = first;
        while (!opened.isDone()) {
            try {
                Thread.sleep(RETRY_INTERVAL);
                if (opened.isDone()) return;
                Store store = opener.get();
                if (!opened.complete(store)) store.close();
            } catch (StoreException.Unreachable again) {
                if (!Objects.equals(again.getMessage(), last.getMessage())) warn(again);
                last = again;
            } catch (RuntimeException permanent) {
                onFailure.accept(permanent);
                return;
            } catch (InterruptedException e) {
                return;
            }
        }
    }

    private void warn(StoreException cause) {
        LOG.warn("Waiting for {}, and taking no turns until it answers. {}", name, cause.getMessage());
    }

    private boolean isOpen() {
        return opened.state() == CompletableFuture.State.SUCCESS;
    }

    /** The error omits the cause, which is logged instead, because anyone can read this message at /readiness. */
    private Store store() {
        if (!isOpen()) throw new StoreException(name + " has not answered since this server started.");
        return opened.resultNow();
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        return store().read(thread, names);
    }

    @Override
    public boolean commit(Commit commit) {
        return store().commit(commit);
    }

    @Override
    public boolean delete(String thread, long version) {
        return store().delete(thread, version);
    }

    @Override
    public List<String> due(long now, int limit) {
        return store().due(now, limit);
    }

    @Override
    public List<String> list(IndexRange range) {
        return store().list(range);
    }

    @Override
    public long count(String prefix) {
        return store().count(prefix);
    }

    /** A watch created before the store opened gets no wake-ups. Watchers also poll, so they miss nothing. */
    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return isOpen() ? store().watch(thread, listener) : () -> {};
    }

    @Override
    public Stream<String> keys() {
        return store().keys();
    }

    @Override
    public Optional<WholeThread> readWhole(String thread) {
        return store().readWhole(thread);
    }

    @Override
    public void purge() {
        store().purge();
    }

    @Override
    public boolean exclusive() {
        return false;
    }

    /** Uses the system clock until the store opens, which is safe because nothing can be committed before then. */
    @Override
    public InstantSource clock() {
        return () -> (isOpen() ? store().clock() : InstantSource.system()).instant();
    }

    @Override
    public void check() {
        store().check();
    }

    @Override
    public String description() {
        return isOpen() ? store().description() : name + ", which has not answered yet";
    }

    @Override
    public void close() {
        if (!opened.cancel(false)) store().close();
    }
}
