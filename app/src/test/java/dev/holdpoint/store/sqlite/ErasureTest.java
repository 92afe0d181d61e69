package dev.holdpoint.store.sqlite;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ErasureTest {
    private static final int THREADS = 60;

    @TempDir
    Path folder;

    private final Random random = new Random(1);

    private void commit(Store store, int thread, long expected, Map<String, String> words, Set<String> removed) {
        // Sorted, since the order of writes decides where SQLite moves rows, and Map.of differs from run to run.
        var documents = new TreeMap<String, byte[]>();
        new TreeMap<>(words)
                .forEach((name, word) -> documents.put(
                        name,
                        word.repeat(1 + random.nextInt(random.nextInt(5) == 0 ? 2_000 : 100))
                                .getBytes(ISO_8859_1)));
        var commit = new Commit(
                "t" + thread,
                expected,
                expected + 1,
                new Commit.Changes<>(documents, removed),
                new Commit.Changes<>(Set.of(), Set.of()),
                OptionalLong.empty(),
                false);
        assertThat(store.commit(commit)).isTrue();
    }

    /** Documents of many sizes are mixed, so that SQLite moves them between pages before they are deleted. */
    private void writeAndDelete(Store store) {
        for (int i = 0; i < THREADS; i++)
            commit(
                    store,
                    i,
                    0,
                    Map.of("a", "REMOVED", "b", "REPLACED", "c", i % 2 == 0 ? "DELETED" : "KEPT"),
                    Set.of());
        for (int i = 0; i < THREADS; i++) commit(store, i, 1, Map.of("b", "REPLACED"), Set.of());
        for (int i = 0; i < THREADS; i++) commit(store, i, 2, Map.of("b", "KEPT"), Set.of("a"));
        for (int i = 0; i < THREADS; i += 2)
            assertThat(store.delete("t" + i, 3)).isTrue();
    }

    private List<String> wordsInFiles() {
        try {
            String all = Files.readString(folder.resolve("holdpoint.db"), ISO_8859_1)
                    + Files.readString(folder.resolve("holdpoint.db-wal"), ISO_8859_1);
            return List.of("REMOVED", "REPLACED", "DELETED", "KEPT").stream()
                    .filter(all::contains)
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void deletedTextLeavesTheFilesOfAnOpenStore() {
        try (Store store = SqliteStore.open(folder, Duration.ofMillis(50))) {
            writeAndDelete(store);
            Wait.until(this::wordsInFiles, List.of("KEPT")::equals);
        }
    }

    /** The rows grow and shrink in one transaction, which is quick and makes SQLite leave stray copies. */
    @Test
    void aStopRemovesTheCopiesThatMovedRowsLeave() throws SQLException, IOException {
        SqliteStore.open(folder).close();
        Path file = folder.resolve("holdpoint.db");
        try (var db = new Database(file)) {
            db.script("PRAGMA secure_delete = ON; BEGIN");
            for (int i = 0; i < 20_000; i++) {
                int thread = random.nextInt(1_000);
                db.update(
                        "INSERT INTO documents VALUES (?, 'a', ?) ON CONFLICT DO UPDATE SET body = excluded.body",
                        thread,
                        (thread % 2 == 0 ? "DELETED" : "KEPT").repeat(1 + random.nextInt(200)));
            }
            db.script("DELETE FROM documents WHERE thread % 2 = 0; COMMIT");
        }
        assertThat(Files.readString(file, ISO_8859_1).contains("DELETED")).isTrue();

        SqliteStore.open(folder).close();
        assertThat(List.of("DELETED", "KEPT"))
                .filteredOn(Files.readString(file, ISO_8859_1)::contains)
                .containsExactly("KEPT");
    }

    @Test
    void aStopErasesItThoughAReaderKeepsTheLogOpen() {
        Store store = SqliteStore.open(folder, Duration.ofDays(1));
        try (Store reader = ReadOnlySqliteStore.open(folder).orElseThrow()) {
            try (store) {
                writeAndDelete(store);
                assertThat(reader.read("t1", List.of()).version()).isEqualTo(3);
                assertThat(wordsInFiles()).contains("DELETED");
            }
            assertThat(wordsInFiles()).containsExactly("KEPT");
        }
    }
}
