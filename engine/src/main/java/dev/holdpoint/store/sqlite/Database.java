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

    void update(String sql, @Nullable Object... values) throws SQLException {
        try {
            bound(sql, values).executeUpdate();
        } catch (SQLException e) {
            throw evictStatement(sql, e);
        }
    }

    void script(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.executeUpdate(sql);
        }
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
