package dev.holdpoint.store.sqlite;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.Watchers;
import dev.holdpoint.store.WholeThread;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** SQLite in WAL mode, with every commit synced. */
public final class SqliteStore implements Store {
    private static final int READERS = Math.clamp(Runtime.getRuntime().availableProcessors(), 2, 8);
    /** How long deleted text may stay in the write-ahead log. */
    private static final Duration LOG_LIFETIME = Duration.ofMinutes(1);

    private final DataFolder folder;
    private final GroupWriter writer;
    private final BlockingQueue<Database> readers;
    private final Watchers watchers = new Watchers();
    private final Versions versions = new Versions();

    private interface Read<T> {
        T apply(Database db) throws SQLException;
    }

    private SqliteStore(DataFolder folder, GroupWriter writer, List<Database> readers) {
        this.folder = folder;
        this.writer = writer;
        this.readers = new ArrayBlockingQueue<>(readers.size(), false, readers);
    }

    public static SqliteStore open(Path directory) {
        return open(directory, LOG_LIFETIME);
    }

    static SqliteStore open(Path directory, Duration logLifetime) {
        var opened = new ArrayDeque<AutoCloseable>();
        try {
            NativeLibrary.load();
            var folder = new DataFolder(directory);
            opened.push(folder);
            var connections = new ArrayList<Database>();
            for (int i = 0; i <= READERS; i++) {
                connections.add(new Database(folder.database()));
                opened.push(connections.getLast());
                if (i == 0) Tables.prepare(connections.getFirst(), folder.database());
            }
            opened.clear();
            return new SqliteStore(folder, new GroupWriter(connections.removeFirst(), logLifetime), connections);
        } catch (IOException | SQLException e) {
            throw new StoreException("Cannot open the store in " + directory + " (HOLDPOINT_DATA_DIR): " + e, e);
        } finally {
            closeAll(opened);
        }
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        OptionalLong known = names.isEmpty() ? versions.of(thread) : OptionalLong.empty();
        return known.isPresent()
                ? new Snapshot(known.getAsLong(), Map.of())
                : reading(db -> Tables.read(db, thread, names));
    }

    @Override
    public boolean commit(Commit commit) {
        return write(commit.thread(), commit.version(), db -> Tables.commit(db, commit));
    }

    @Override
    public boolean delete(String thread, long version) {
        return write(thread, Snapshot.ABSENT, db -> Tables.delete(db, thread, version));
    }

    private boolean write(String thread, long next, GroupWriter.Write write) {
        boolean applied = writer.write(db -> {
            boolean matched = write.apply(db);
            if (matched) versions.writing(thread, next);
            return matched;
        });
        if (applied) {
            versions.written(thread, next);
            watchers.wake(thread, next);
        }
        return applied;
    }

    @Override
    public List<String> due(long now, int limit) {
        return reading(db -> Tables.due(db, now, limit));
    }

    @Override
    public List<String> list(IndexRange range) {
        return reading(db -> Tables.list(db, range));
    }

    @Override
    public long count(String prefix) {
        return reading(db -> Tables.count(db, prefix));
    }

    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return watchers.add(thread, listener);
    }

    @Override
    public Stream<String> keys() {
        return Tables.keys(after -> reading(db -> Tables.keysAfter(db, after)));
    }

    @Override
    public Optional<WholeThread> readWhole(String thread) {
        return reading(db -> Tables.readWhole(db, thread));
    }

    @Override
    public void purge() {
        writer.emptyLogNow();
    }

    @Override
    public boolean exclusive() {
        return true;
    }

    @Override
    public InstantSource clock() {
        return InstantSource.system();
    }

    @Override
    public void check() {
        if (writer.failing()) writer.write(Tables::touch);
    }

    @Override
    public String description() {
        return "SQLite, " + folder.database();
    }

    private <T> T reading(Read<T> read) {
        try {
            Database db = readers.take();
            try {
                return read.apply(db);
            } finally {
                readers.add(db);
            }
        } catch (SQLException e) {
            throw new StoreException("SQLite could not read: " + e.getMessage(), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StoreException("The read was interrupted.", e);
        }
    }

    @Override
    public void close() {
        var parts = new ArrayList<AutoCloseable>(readers);
        parts.addAll(List.of(writer, folder));
        closeAll(parts);
    }

    private static void closeAll(Collection<AutoCloseable> parts) {
        for (AutoCloseable part : parts) {
            try {
                part.close();
            } catch (Exception e) {
                throw new StoreException("The store did not close cleanly: " + e.getMessage(), e);
            }
        }
    }
}
