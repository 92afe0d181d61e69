package dev.holdpoint.store;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A shared store that could not be reached at start. It acts as one that is down, until a later attempt opens it. */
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
     * The store itself if it opens now, or a pending one if it is {@link StoreException.Unreachable}.
     *
     * @param onFailure is given any other failure of a later attempt, after which there are no more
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

    /** The cause is left to the log, since anyone may read this message at /readiness. */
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

    /** A watch from before the store opened loses its wake-ups, which its holder's polling makes up for. */
    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return isOpen() ? store().watch(thread, listener) : () -> {};
    }

    @Override
    public boolean exclusive() {
        return false;
    }

    /** Nothing can be committed while this still gives the machine's own time. */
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
