package dev.holdpoint.repository;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.FinishedTurn;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Reads and changes threads, with optimistic concurrency. Store failures become {@link RequestException}s. */
public final class ThreadRepository {
    public static final String STORE_UNAVAILABLE = "store_unavailable";
    public static final String NEWER_FORMAT = "newer_format";

    private final Store store;
    private final Documents.Source source;
    private final StoreProblems problems = new StoreProblems(this::now);
    private volatile Policy policy;
    private final List<DueHandler> dueHandlers;
    private final Consumer<FinishedTurn> finished;
    private final InstantSource clock;
    private final Index index;
    private final CacheMode cacheMode;
    private final Backoff backoff;
    private final ThreadCache cache = new ThreadCache();

    /**
     * Whether recently committed threads are kept decoded. Tests turn it off, because a cached value has not been
     * through the stored form, and so hides whatever that form would change.
     */
    public enum CacheMode {
        ON,
        OFF
    }

    /** What a transition returned, and the thread as it left it. */
    public record Changed<T>(T result, ThreadView thread) {}

    public ThreadRepository(
            Store store,
            Policy policy,
            List<DueHandler> dueHandlers,
            InstantSource clock,
            Consumer<FinishedTurn> finished) {
        this(store, policy, dueHandlers, clock, finished, CacheMode.ON);
    }

    public ThreadRepository(
            Store store,
            Policy policy,
            List<DueHandler> dueHandlers,
            InstantSource clock,
            Consumer<FinishedTurn> finished,
            CacheMode cacheMode) {
        this(store, policy, dueHandlers, clock, finished, cacheMode, Backoff.SLEEPING, RequestMemory.unlimited());
    }

    /** {@code finished} is called for each turn that this replica ends. */
    public ThreadRepository(
            Store store,
            Policy policy,
            List<DueHandler> dueHandlers,
            InstantSource clock,
            Consumer<FinishedTurn> finished,
            CacheMode cacheMode,
            Backoff backoff,
            RequestMemory memory) {
        this.source = new Documents.Source(store, memory);
        this.backoff = backoff;
        this.cacheMode = cacheMode;
        this.finished = finished;
        this.store = store;
        this.policy = policy;
        this.dueHandlers = dueHandlers;
        this.clock = clock;
        this.index = new Index(store);
    }

    public long now() {
        return clock.millis();
    }

    public void useRules(Rules rules) {
        policy = policy.with(rules);
    }

    public Policy policy() {
        return policy;
    }

    public RequestMemory memory() {
        return source.memory();
    }

    /** How many different threads this replica has found damaged. */
    public int damagedThreads() {
        return problems.damagedThreads();
    }

    /** Like {@link #read}, for a list: a thread that is damaged, or in a newer format, is logged and gives no result. */
    public <T> Optional<T> readOrSkip(
            ThreadId id, List<? extends Doc<?>> prefetch, Function<ThreadView, Optional<T>> reader) {
        try {
            return read(id, prefetch, reader);
        } catch (RequestException refusal) {
            if (!refusal.code().equals(NEWER_FORMAT)) throw refusal;
            problems.newerFormat(id);
        } catch (RuntimeException damage) {
            // A document can decode and still lack a field, so any failure counts.
            problems.damaged(id, damage);
        }
        return Optional.empty();
    }

    /** Whether the thread exists and the caller may see it. If its header is damaged, the index says whose it is. */
    public boolean isVisible(ThreadId id, Caller caller) {
        return readOrSkip(id, List.of(), thread -> Optional.of(thread.isVisibleTo(caller)))
                .orElseGet(() -> caller.isAdmin() || search(known -> known.isOwnerOf(caller.owner(), id)));
    }

    /** Deletes a thread without decoding any of it. */
    public void deleteDamaged(ThreadId id) {
        cache.forget(id.key());
        if (!mapStoreErrors(
                () -> store.delete(id.key(), store.read(id.key(), List.of()).version())))
            throw RequestException.unavailable(
                    STORE_UNAVAILABLE, "The thread changed while it was being deleted. Try again.");
    }

    /** {@code reader} may run more than once. {@code prefetch} names documents to fetch along with the header. */
    public <T> T read(ThreadId id, List<? extends Doc<?>> prefetch, Function<ThreadView, T> reader) {
        return mapStoreErrors(() -> {
            for (int attempt = 1; ; attempt++) {
                try {
                    return reader.apply(new ThreadView(id, current(id, prefetch)));
                } catch (Documents.Stale _) {
                    backoff.afterConflict(attempt);
                }
            }
        });
    }

    /** For a cached thread, reads only the version from the store, to check that the cache entry is current. */
    private Documents current(ThreadId id, List<? extends Doc<?>> prefetch) {
        if (cache.has(id.key())) {
            Optional<ThreadCache.Entry> known =
                    cache.at(id.key(), store.read(id.key(), List.of()).version());
            if (known.isPresent()) return Documents.of(source, id.key(), known.get());
            cache.forget(id.key());
        }
        return Documents.read(source, id.key(), prefetch);
    }

    /**
     * Like {@link #read}, but first tries the cached copy of {@code version}. Notifications can come out of order, so that
     * copy may be older than one that the caller has seen. The latest version is read if {@code reader} finds nothing in it.
     */
    public <T> Optional<T> readSince(
            ThreadId id, long version, List<? extends Doc<?>> prefetch, Function<ThreadView, Optional<T>> reader) {
        return cache.at(id.key(), version)
                .flatMap(known -> readFrom(new ThreadView(id, Documents.of(source, id.key(), known)), reader))
                .or(() -> read(id, prefetch, reader));
    }

    /** Like {@link #read}, but starts from the documents that {@code known} has already loaded. */
    public <T> T readFrom(ThreadView known, Function<ThreadView, T> reader) {
        try {
            return mapStoreErrors(() -> reader.apply(new ThreadView(known.id(), known.documents.again(_ -> true))));
        } catch (Documents.Stale _) {
            return read(known.id(), List.of(), reader);
        }
    }

    /**
     * Applies a transition and commits the result. On a conflict the transition runs again on the newer version, so it
     * must have no side effects beyond its draft. {@link Backoff} limits the retries.
     */
    public <T> Changed<T> change(ThreadId id, List<? extends Doc<?>> prefetch, Function<ThreadDraft, T> transition) {
        return mapStoreErrors(() -> change(id, current(id, prefetch), prefetch, transition));
    }

    /** Like {@link #change}, but skips the first read by assuming that the thread does not exist. */
    public <T> Changed<T> create(ThreadId id, Function<ThreadDraft, T> transition) {
        return mapStoreErrors(() -> change(id, Documents.absent(source, id.key()), List.of(), transition));
    }

    /** Like {@link #change}, but assumes that {@code known} is current. The transition must change something. */
    public <T> Changed<T> changeFrom(ThreadView known, Function<ThreadDraft, T> transition) {
        // Drop messages and full log pages, so that they do not accumulate in memory during a long turn.
        Documents documents = known.documents.again(doc -> doc instanceof ThreadHeader
                || doc instanceof Run
                || doc instanceof Turn
                || doc instanceof QuestionRecord
                || (doc instanceof LogPage page && page.hasRoom()));
        return mapStoreErrors(() -> change(known.id(), documents, List.of(), transition));
    }

    private <T> Changed<T> change(
            ThreadId id, Documents first, List<? extends Doc<?>> prefetch, Function<ThreadDraft, T> transition) {
        Documents documents = first;
        for (int attempt = 1; ; attempt++) {
            try {
                return tryChange(id, documents, transition);
            } catch (Documents.Stale _) {
                backoff.afterConflict(attempt);
                documents = Documents.read(source, id.key(), prefetch);
            }
        }
    }

    /** Throws {@link Documents.Stale} if another commit came first. */
    private <T> Changed<T> tryChange(ThreadId id, Documents documents, Function<ThreadDraft, T> transition) {
        var draft = new ThreadDraft(
                id,
                documents,
                policy,
                dueHandlers,
                now(),
                ThreadLocalRandom.current().nextLong() | 1);
        T result = transition.apply(draft);
        if (draft.isDeleted()) {
            if (!store.delete(id.key(), documents.version())) throw documents.stale();
            cache.forget(id.key());
            return new Changed<>(result, new ThreadView(id, Documents.absent(source, id.key())));
        }
        Optional<Commit> commit = draft.toCommit();
        if (commit.isEmpty()) return new Changed<>(result, draft);
        CachedDocuments cached = cacheMode == CacheMode.ON ? documents.toCache() : CachedDocuments.UNKNOWN;
        if (cacheMode == CacheMode.ON)
            cache.add(id.key(), new ThreadCache.Entry(draft.nextVersion(), cached, draft.now()));
        try {
            if (!store.commit(commit.get())) throw documents.stale();
        } catch (StoreException refused) {
            problems.writeFailed(refused);
            throw refused;
        }
        // The request keeps this memory for its reply, which must not be refused now that the change is stored.
        source.memory().refund(documents.loadedBytes());
        draft.endedTurn()
                .ifPresent(turn -> finished.accept(new FinishedTurn(
                        id, draft.origin().owner(), draft.runOf(turn).agent(), turn)));
        return new Changed<>(result, new ThreadView(id, documents.after(draft.nextVersion(), cached)));
    }

    public <T> T search(Function<Index, T> search) {
        return mapStoreErrors(() -> search.apply(index));
    }

    public List<ThreadId> due(int limit) {
        cache.forgetOld(now());
        return mapStoreErrors(() -> store.due(now(), limit)).stream()
                .map(ThreadId::new)
                .toList();
    }

    /** Gives {@code visitor} the id of every thread, tombstone and counter, as {@link Store#keys} lists them. */
    public <T> T scan(Function<Stream<ThreadId>, T> visitor) {
        return mapStoreErrors(() -> visitor.apply(store.keys().flatMap(key -> ThreadId.ofKey(key).stream())));
    }

    /** See {@link Store#purge}. */
    public void purge() {
        var _ = mapStoreErrors(() -> {
            store.purge();
            return true;
        });
    }

    /** See {@link Store#watch}. The result ends the watch. */
    public Runnable watch(ThreadId id, LongConsumer listener) {
        return store.watch(id.key(), listener)::close;
    }

    public boolean exclusive() {
        return store.exclusive();
    }

    /** Throws unless the store can accept writes now. */
    public void check() {
        var _ = mapStoreErrors(() -> {
            store.check();
            return true;
        });
    }

    private <T> T mapStoreErrors(Supplier<T> call) {
        try {
            return call.get();
        } catch (DamagedThreadException damage) {
            problems.damaged(damage.thread(), damage);
            throw damage;
        } catch (StoreException.NewerFormat e) {
            throw RequestException.unavailable(NEWER_FORMAT, requireNonNull(e.getMessage()));
        } catch (StoreException e) {
            throw RequestException.unavailable(STORE_UNAVAILABLE, requireNonNull(e.getMessage()));
        }
    }
}
