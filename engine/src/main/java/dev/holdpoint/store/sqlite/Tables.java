package dev.holdpoint.store.sqlite;

import dev.holdpoint.json.Json;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.WholeThread;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The schema and its SQL. Threads are numbered in creation order, so that active threads' rows share pages. */
final class Tables {
    private static final String SCHEMA = """
            CREATE TABLE threads (number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, version INTEGER NOT NULL, due INTEGER);
            CREATE INDEX threads_due ON threads (due) WHERE due IS NOT NULL;
            CREATE TABLE documents (thread INTEGER NOT NULL, name TEXT NOT NULL, body BLOB NOT NULL, UNIQUE (thread, name));
            CREATE TABLE entries (entry TEXT PRIMARY KEY, thread INTEGER NOT NULL) WITHOUT ROWID;
            CREATE INDEX entries_thread ON entries (thread);
            """;

    @SuppressWarnings("ArrayRecordComponent") // Never compared, and copying the array would be wasteful.
    private record Found(long version, @Nullable String name, byte[] body) {}

    /** A thread's key, and its place in the table. */
    record Key(long number, String id) {}

    /** One row of a whole thread: its due time, a document or an index entry. */
    @SuppressWarnings("ArrayRecordComponent") // As for Found.
    private record Part(String kind, String name, byte[] body, OptionalLong due) {}

    /**
     * Short-lived documents have negative row ids, and so pages of their own. SQLite does not fill the gap that a row leaves
     * in an old page, and among lasting rows such gaps would double the file.
     */
    private enum Region {
        LASTING("(SELECT max(ifnull(max(rowid), 0), 0) + 1 FROM documents)", "rowid > 0"),
        SHORT_LIVED("(SELECT min(ifnull(min(rowid), 0), 0) - 1 FROM documents)", "rowid < 0");

        /** Changes nothing if the document is in the other region. */
        final String write;

        final String move;

        Region(String newRowId, String contains) {
            String row = "INTO documents (rowid, thread, name, body) VALUES (" + newRowId + ", ?, ?, ?)";
            this.write = "INSERT " + row + " ON CONFLICT (thread, name) DO UPDATE SET body = excluded.body WHERE "
                    + contains;
            this.move = "REPLACE " + row;
        }
    }

    private Tables() {}

    static void prepare(Database db, Path file) throws SQLException {
        int format = readableFormat(db, file);
        db.script("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 67108864; PRAGMA secure_delete = ON");
        if (format == 0) db.script("BEGIN; " + SCHEMA + "PRAGMA user_version = " + Format.STORE + "; COMMIT");
    }

    /** Returns the store's format, or 0 for a file with no tables yet. Throws if the format is too new. */
    static int readableFormat(Database db, Path file) throws SQLException {
        int format = db.query("PRAGMA user_version", row -> row.getInt(1)).getFirst();
        Format.requireReadable(format, file.toString());
        return format;
    }

    static Snapshot read(Database db, String thread, Collection<String> names) throws SQLException {
        List<Found> rows = db.query(
                """
                SELECT version, name, body FROM threads
                LEFT JOIN documents ON thread = number AND name IN (SELECT value FROM json_each(?))
                WHERE id = ?""", row -> new Found(row.getLong(1), row.getString(2), row.getBytes(3)), Json.text(names), thread);
        var documents = new HashMap<String, byte[]>();
        for (Found row : rows) {
            if (row.name() != null) documents.put(row.name(), row.body());
        }
        return new Snapshot(rows.isEmpty() ? Snapshot.ABSENT : rows.getFirst().version(), documents);
    }

    /** One statement, so that all its rows are of one version. */
    static Optional<WholeThread> readWhole(Database db, String thread) throws SQLException {
        List<Part> parts = db.query(
                """
                SELECT 'thread', id, x'', due FROM threads WHERE id = ?1
                UNION ALL SELECT 'document', name, body, NULL FROM threads JOIN documents ON thread = number WHERE id = ?1
                UNION ALL SELECT 'entry', entry, x'', NULL FROM threads JOIN entries ON thread = number WHERE id = ?1""",
                row -> new Part(
                        row.getString(1),
                        row.getString(2),
                        row.getBytes(3),
                        row.getObject(4) == null ? OptionalLong.empty() : OptionalLong.of(row.getLong(4))),
                thread);
        var documents = new HashMap<String, byte[]>();
        var entries = new HashSet<String>();
        OptionalLong due = OptionalLong.empty();
        for (Part part : parts) {
            switch (part.kind()) {
                case "document" -> documents.put(part.name(), part.body());
                case "entry" -> entries.add(part.name());
                default -> due = part.due();
            }
        }
        return parts.isEmpty() ? Optional.empty() : Optional.of(new WholeThread(thread, documents, entries, due));
    }

    static List<Key> keysAfter(Database db, long number) throws SQLException {
        return db.query(
                "SELECT number, id FROM threads WHERE number > ? ORDER BY number LIMIT 1000",
                row -> new Key(row.getLong(1), row.getString(2)),
                number);
    }

    /** Joins the pages that {@link #keysAfter} gives. */
    static Stream<String> keys(LongFunction<List<Key>> pageAfter) {
        return Stream.iterate(
                        pageAfter.apply(0),
                        page -> !page.isEmpty(),
                        page -> pageAfter.apply(page.getLast().number()))
                .flatMap(List::stream)
                .map(Key::id);
    }

    static boolean commit(Database db, Commit commit) throws SQLException {
        Long due = commit.due().isPresent() ? commit.due().getAsLong() : null;
        List<Long> matched = commit.expected() == Snapshot.ABSENT
                ? db.query(
                        "INSERT INTO threads (version, due, id) VALUES (?, ?, ?) ON CONFLICT DO NOTHING RETURNING number",
                        row -> row.getLong(1),
                        commit.version(),
                        due,
                        commit.thread())
                : db.query(
                        "UPDATE threads SET version = ?, due = ? WHERE id = ? AND version = ? RETURNING number",
                        row -> row.getLong(1),
                        commit.version(),
                        due,
                        commit.thread(),
                        commit.expected());
        if (matched.isEmpty()) return false;
        long thread = matched.getFirst();
        if (commit.clears()) clear(db, thread);
        for (var document : commit.documents().put().entrySet()) {
            Region region = commit.shortLived().contains(document.getKey()) ? Region.SHORT_LIVED : Region.LASTING;
            if (db.update(region.write, thread, document.getKey(), document.getValue()) == 0)
                db.update(region.move, thread, document.getKey(), document.getValue());
        }
        for (String name : commit.documents().removed()) {
            db.update("DELETE FROM documents WHERE thread = ? AND name = ?", thread, name);
        }
        for (String entry : commit.entries().put())
            db.update("INSERT OR IGNORE INTO entries VALUES (?, ?)", entry, thread);
        for (String entry : commit.entries().removed()) db.update("DELETE FROM entries WHERE entry = ?", entry);
        return true;
    }

    static boolean delete(Database db, String thread, long version) throws SQLException {
        List<Long> matched = db.query(
                "DELETE FROM threads WHERE id = ? AND version = ? RETURNING number",
                row -> row.getLong(1),
                thread,
                version);
        if (matched.isEmpty()) return false;
        clear(db, matched.getFirst());
        return true;
    }

    private static void clear(Database db, long thread) throws SQLException {
        db.update("DELETE FROM documents WHERE thread = ?", thread);
        db.update("DELETE FROM entries WHERE thread = ?", thread);
    }

    static List<String> due(Database db, long now, int limit) throws SQLException {
        return db.query(
                "SELECT id FROM threads WHERE due <= ? ORDER BY due LIMIT ?", row -> row.getString(1), now, limit);
    }

    static List<String> list(Database db, IndexRange range) throws SQLException {
        String sql = range.descending()
                ? "SELECT entry FROM entries WHERE entry > ? AND entry < ? ORDER BY entry DESC LIMIT ?"
                : "SELECT entry FROM entries WHERE entry > ? AND entry < ? ORDER BY entry LIMIT ?";
        return db.query(sql, row -> row.getString(1), range.lower(), range.upper(), range.limit());
    }

    static long count(Database db, String prefix) throws SQLException {
        return db.query(
                        "SELECT count(*) FROM entries WHERE entry > ? AND entry < ?",
                        row -> row.getLong(1),
                        prefix,
                        prefix + IndexRange.TOP)
                .getFirst();
    }

    /** Rewrites the file's header unchanged, to test whether a write can be synced. */
    static boolean touch(Database db) throws SQLException {
        db.script("PRAGMA user_version = " + Format.STORE);
        return true;
    }
}
