package dev.holdpoint.store.sqlite;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.WholeThread;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** Reads the embedded store without taking the folder's lock. WAL mode lets it do so while a server writes. */
public final class ReadOnlySqliteStore implements Store {
    private final Path file;
    private final Database db;

    private interface Read<T> {
        T get() throws SQLException;
    }

    private ReadOnlySqliteStore(Path file, Database db) {
        this.file = file;
        this.db = db;
    }

    /** Empty if the folder has no store. */
    public static Optional<Store> open(Path directory) {
        return connect(directory).map(Store.class::cast);
    }

    /** Like {@link #open}, but every read sees the store as it was at the first. Until this is closed, the write-ahead log grows. */
    public static Optional<Store> openSnapshot(Path directory) {
        return connect(directory)
                .map(store -> store.reading(() -> {
                    store.db.script("BEGIN");
                    return store;
                }));
    }

    private static Optional<ReadOnlySqliteStore> connect(Path directory) {
        Path file = DataFolder.databaseIn(directory);
        if (Files.notExists(file)) return Optional.empty();
        try {
            NativeLibrary.load();
            try (Database probe = Database.readOnly(file)) {
                if (Tables.readableFormat(probe, file) == 0) return Optional.empty();
            }
            return Optional.of(new ReadOnlySqliteStore(file, Database.readOnly(file)));
        } catch (IOException | SQLException e) {
            throw new StoreException("Cannot read the store in " + directory + " (HOLDPOINT_DATA_DIR): " + e, e);
        }
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        return reading(() -> Tables.read(db, thread, names));
    }

    @Override
    public List<String> due(long now, int limit) {
        return reading(() -> Tables.due(db, now, limit));
    }

    @Override
    public List<String> list(IndexRange range) {
        return reading(() -> Tables.list(db, range));
    }

    @Override
    public long count(String prefix) {
        return reading(() -> Tables.count(db, prefix));
    }

    private synchronized <T> T reading(Read<T> read) {
        try {
            return read.get();
        } catch (SQLException e) {
            throw new StoreException("SQLite could not read: " + e.getMessage(), e);
        }
    }

    @Override
    public boolean commit(Commit commit) {
        throw StoreException.readOnly();
    }

    @Override
    public boolean delete(String thread, long version) {
        throw StoreException.readOnly();
    }

    @Override
    public void check() {
        throw StoreException.readOnly();
    }

    /** Never calls the listener: commits come from another process, so a watcher must poll. */
    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return () -> {};
    }

    @Override
    public Stream<String> keys() {
        return Tables.keys(after -> reading(() -> Tables.keysAfter(db, after)));
    }

    @Override
    public Optional<WholeThread> readWhole(String thread) {
        return reading(() -> Tables.readWhole(db, thread));
    }

    @Override
    public boolean exclusive() {
        return false;
    }

    @Override
    public InstantSource clock() {
        return InstantSource.system();
    }

    @Override
    public String description() {
        return "SQLite, " + file;
    }

    @Override
    public synchronized void close() {
        try {
            db.close();
        } catch (SQLException e) {
            throw new StoreException("The store did not close cleanly: " + e.getMessage(), e);
        }
    }
}
