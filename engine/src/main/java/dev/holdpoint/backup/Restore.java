package dev.holdpoint.backup;

import dev.holdpoint.audit.LogCopy;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.transition.WorkerTransitions;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Gatherers;

/** Loads a backup into an empty store of any kind. */
public final class Restore {
    private static final int CONCURRENT_DELETES = 64;

    private final Path file;
    private final Instant takenAt;

    private Restore(Path file, Instant takenAt) {
        this.file = file;
        this.takenAt = takenAt;
    }

    /** Reads the whole file, and throws unless it is intact and this build can use it. */
    public static Restore of(Path file) {
        return new Restore(file, BackupFile.verify(file));
    }

    public Instant takenAt() {
        return takenAt;
    }

    /** Throws if a restore into the store is under way, or was cut short. */
    public static void requireFinished(Store store) {
        if (RestoreMark.find(store).isPresent())
            throw new StoreException.Incomplete("A restore into " + store.description()
                    + " has not finished, so its data is not whole. Wait for it, or run holdpoint restore again.");
    }

    /** Throws if the store holds anything but what an unfinished restore wrote. */
    public static void requireEmpty(Store store) {
        Optional<RestoreMark> unfinished = RestoreMark.find(store);
        if (store.keys()
                .anyMatch(key -> unfinished
                        .filter(mark -> mark.wrote(versionOf(store, key)))
                        .isEmpty()))
            throw new BackupException(
                    store.description()
                            + " has data, and is left as it was. Restore into an empty store: a new HOLDPOINT_DATA_DIR, or another Redis.");
    }

    /** Returns how many records it loaded. It first removes what an unfinished restore left. */
    public long into(Store store) {
        requireEmpty(store);
        RestoreMark.find(store).ifPresent(unfinished -> undo(store, unfinished));
        RestoreMark mark = RestoreMark.set(store);
        var loader = new Loader(store, mark);
        // The log goes first. A server that was left running on Redis would otherwise begin a new one from the
        // outboxes.
        Predicate<String> ofLog = LogCopy::isOfLog;
        for (Predicate<String> part : List.of(ofLog, ofLog.negate())) {
            if (!BackupFile.read(file, part, loader::add).equals(takenAt))
                throw new BackupException(file + " changed while it was being read. Restore again.");
            loader.flush();
        }
        mark.clear(store);
        releaseLeases(store);
        return loader.loaded();
    }

    private static void undo(Store store, RestoreMark unfinished) {
        store.keys()
                .filter(key -> !key.equals(RestoreMark.KEY))
                .gather(Gatherers.mapConcurrent(CONCURRENT_DELETES, key -> {
                    long version = versionOf(store, key);
                    return unfinished.wrote(version) && store.delete(key, version);
                }))
                .forEach(_ -> {});
        unfinished.clear(store);
        requireEmpty(store);
    }

    private static long versionOf(Store store, String key) {
        return store.read(key, List.of()).version();
    }

    /** No worker of this store holds a lease from a backup, so a running turn need not wait for its lease to run out. */
    private static void releaseLeases(Store store) {
        // A running turn is due by its lease, whatever the policy.
        var repository =
                new ThreadRepository(store, Policy.keeping(Duration.ZERO), DueHandlers.ALL, store.clock(), _ -> {});
        var running = new Index.Query(
                Optional.empty(), List.of(Optional.of(RunStatus.RUNNING.label())), null, false, Integer.MAX_VALUE);
        for (Id run : repository.search(index -> index.list(Index.Kind.RUNS, running))) {
            try {
                var _ = repository.change(run.thread(), List.of(), thread -> {
                    if (thread.exists() && thread.status() == RunStatus.RUNNING)
                        WorkerTransitions.postpone(thread, thread.now());
                    return true;
                });
            } catch (DamagedThreadException | RequestException _) {
                // The restore is whole all the same. The lease runs out, and a server reports a thread that it cannot
                // read.
            }
        }
    }
}
