package dev.holdpoint.store.sqlite;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;

/** One SQLite connection and its prepared statements. Not thread-safe. */
final class Database implements AutoCloseable {
    private static final int BUSY_MILLIS = 2_000;
    private static final int CHECKPOINT_BUSY_MILLIS = 50;
    private static final long MAX_REBUILT_BYTES = 100 << 20;

    private final Connection connection;
    private final Map<String, PreparedStatement> statements = new HashMap<>();

    interface Row<T> {
        T read(ResultSet row) throws SQLException;
    }

    Database(Path file) throws SQLException {
        this(file, new SQLiteConfig());
    }

    /** Fails if there is no such file, where a normal connection would create it. */
    static Database readOnly(Path file) throws SQLException {
        var config = new SQLiteConfig();
        config.setReadOnly(true);
        return new Database(file, config);
    }

    private Database(Path file, SQLiteConfig config) throws SQLException {
        config.setBusyTimeout(BUSY_MILLIS);
        config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
        config.setGetGeneratedKeys(false);
        // As a URI, so that a '?' in a folder's name is not read as the start of options.
        this.connection = config.createConnection("jdbc:sqlite:" + file.toUri());
    }

    <T> List<T> query(String sql, Row<T> reader, @Nullable Object... values) throws SQLException {
        try (ResultSet rows = bound(sql, values).executeQuery()) {
            var all = new ArrayList<T>();
            while (rows.next()) all.add(reader.read(rows));
            return all;
        } catch (SQLException e) {
            throw evictStatement(sql, e);
        }
    }

    /** Returns how many rows changed. */
    int update(String sql, @Nullable Object... values) throws SQLException {
        try {
            return bound(sql, values).executeUpdate();
        } catch (SQLException e) {
            throw evictStatement(sql, e);
        }
    }

    void script(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.executeUpdate(sql);
        }
    }

    /**
     * Moves the write-ahead log into the database and empties it, which drops the old pages that hold deleted text. Returns
     * false if a reader was in the way. Readers are waited for only briefly, since all writes wait meanwhile.
     */
    boolean emptyLog() throws SQLException {
        script("PRAGMA busy_timeout = " + CHECKPOINT_BUSY_MILLIS);
        try {
            return query("PRAGMA wal_checkpoint(TRUNCATE)", row -> row.getInt(1) == 0)
                    .getFirst();
        } finally {
            script("PRAGMA busy_timeout = " + BUSY_MILLIS);
        }
    }

    /**
     * Rebuilds a small database from its live rows. {@code secure_delete} misses the copy that a row leaves behind when it
     * moves to another page. A large database is left as it is, since rebuilding it would outlast a stop's grace period.
     */
    void rebuildIfSmall() throws SQLException {
        long bytes = query(
                        "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", row -> row.getLong(1))
                .getFirst();
        // In memory, so that no copy of the data is written outside the data folder.
        if (bytes <= MAX_REBUILT_BYTES) script("PRAGMA temp_store = MEMORY; VACUUM");
    }

    private PreparedStatement bound(String sql, @Nullable Object... values) throws SQLException {
        PreparedStatement statement = statements.get(sql);
        if (statement == null) {
            statement = connection.prepareStatement(sql);
            statements.put(sql, statement);
        }
        for (int i = 0; i < values.length; i++) statement.setObject(i + 1, values[i]);
        return statement;
    }

    /** Evicts a failed statement from the cache, because the driver finalizes it on a full disk or an I/O error. */
    private SQLException evictStatement(String sql, SQLException failure) {
        try (PreparedStatement _ = statements.remove(sql)) {
            return failure;
        } catch (SQLException again) {
            failure.addSuppressed(again);
            return failure;
        }
    }

    @Override
    public void close() throws SQLException {
        connection.close();
    }
}
