package dev.holdpoint.store;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stands in for a shared store that was unreachable at start-up. Calls fail until a retry opens the store. */
public final class PendingStore extends ForwardingStore {
    private static final Logger LOG = LoggerFactory.getLogger(PendingStore.class);
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

    private final String name;
    /** Cancelled if this is closed first. */
    private final CompletableFuture<Store> opened;

    private PendingStore(String name, CompletableFuture<Store> opened) {
        super(() -> requireOpen(name, opened));
        this.name = name;
        this.opened = opened;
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
            var pending = new PendingStore(name, new CompletableFuture<>());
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
        return opened.state() == Future.State.SUCCESS;
    }

    /** The error omits the cause, which is logged instead, because anyone can read this message at /readiness. */
    private static Store requireOpen(String name, Future<Store> opened) {
        if (opened.state() != Future.State.SUCCESS)
            throw new StoreException(name + " has not answered since this server started.");
        return opened.resultNow();
    }

    /** A watch created before the store opened gets no wake-ups. Watchers also poll, so they miss nothing. */
    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return isOpen() ? super.watch(thread, listener) : () -> {};
    }

    @Override
    public boolean exclusive() {
        return false;
    }

    /** Uses the system clock until the store opens, which is safe because nothing can be committed before then. */
    @Override
    public InstantSource clock() {
        return () -> (isOpen() ? super.clock() : InstantSource.system()).instant();
    }

    @Override
    public String description() {
        return isOpen() ? super.description() : name + ", which has not answered yet";
    }

    @Override
    public void close() {
        if (!opened.cancel(false)) super.close();
    }
}
