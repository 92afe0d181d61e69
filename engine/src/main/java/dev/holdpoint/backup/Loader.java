package dev.holdpoint.backup;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.WholeThread;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Gatherers;

/** Writes a backup's records to a store, a bounded batch at a time. */
final class Loader {
    private static final int MAX_BATCH_RECORDS = 256;
    private static final int MAX_BATCH_BYTES = 4 << 20;

    /** A larger thread is written in several commits, so that each stays within Redis's time limit. */
    private static final int MAX_COMMIT_BYTES = 1 << 20;

    private final Store store;
    private final RestoreMark mark;
    private final List<WholeThread> batch = new ArrayList<>();
    private long batchBytes;
    private long loaded;

    Loader(Store store, RestoreMark mark) {
        this.store = store;
        this.mark = mark;
    }

    void add(WholeThread thread) {
        batch.add(thread);
        batchBytes += thread.documents().values().stream()
                .mapToLong(body -> body.length)
                .sum();
        if (batch.size() >= MAX_BATCH_RECORDS || batchBytes >= MAX_BATCH_BYTES) flush();
    }

    /** The commits are concurrent, so that they share SQLite's syncs and Redis's round trips. */
    void flush() {
        loaded += batch.stream()
                .gather(Gatherers.mapConcurrent(MAX_BATCH_RECORDS, this::load))
                .filter(Boolean::booleanValue)
                .count();
        batch.clear();
        batchBytes = 0;
    }

    long loaded() {
        return loaded;
    }

    /** False for a key that is loaded already: a scan of Redis can list one twice, and either copy is whole. */
    private boolean load(WholeThread thread) {
        List<Map<String, byte[]>> pieces = split(thread.documents());
        long expected = Snapshot.ABSENT;
        for (int i = 0; i < pieces.size(); i++) {
            boolean last = i == pieces.size() - 1;
            long version = mark.newVersion();
            var commit = new Commit(
                    thread.key(),
                    expected,
                    version,
                    new Commit.Changes<>(pieces.get(i), Set.of()),
                    new Commit.Changes<>(last ? thread.entries() : Set.of(), Set.of()),
                    last ? thread.due() : OptionalLong.empty(),
                    false);
            if (!store.commit(commit)) {
                if (i == 0 && mark.wrote(store.read(thread.key(), List.of()).version())) return false;
                throw new BackupException("Another process is writing to " + store.description()
                        + ". Stop every server that uses it, empty it, and restore again.");
            }
            expected = version;
        }
        return true;
    }

    private static List<Map<String, byte[]>> split(Map<String, byte[]> documents) {
        var pieces = new ArrayList<Map<String, byte[]>>(List.of(new HashMap<>()));
        long bytes = 0;
        for (Map.Entry<String, byte[]> document : documents.entrySet()) {
            if (bytes >= MAX_COMMIT_BYTES) {
                pieces.add(new HashMap<>());
                bytes = 0;
            }
            pieces.getLast().put(document.getKey(), document.getValue());
            bytes += document.getValue().length;
        }
        return pieces;
    }
}
