package dev.holdpoint.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.store.sqlite.SqliteStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SqliteStoreTest extends StoreContract {
    @TempDir
    Path root;

    private Path folder() {
        return root.resolve("odd name? #1");
    }

    @Override
    Store open() {
        return SqliteStore.open(folder());
    }

    @Test
    void theFolderServesOneProcess() {
        assertThatThrownBy(this::open).hasMessageContaining("Another Holdpoint");
    }

    @Test
    void shortLivedDocumentsLeaveNoGapsAmongThoseThatLast() throws Exception {
        int threads = 120;
        List<List<Integer>> batches = IntStream.range(0, threads)
                .boxed()
                .gather(Gatherers.windowFixed(6))
                .toList();
        for (List<Integer> running : batches) {
            running.forEach(
                    i -> write("t" + i, 0, 1, Map.of("message", new byte[700], "run", new byte[3_000]), Set.of("run")));
            running.forEach(i -> write("t" + i, 1, 2, Map.of("run", new byte[3_100]), Set.of("run")));
            running.forEach(i -> write("t" + i, 2, 3, Map.of("run", new byte[600]), Set.of()));
        }

        assertThat(store.read("t7", List.of("run")).documents().get("run")).hasSize(600);
        store.purge();
        assertThat(Files.size(folder().resolve("holdpoint.db"))).isLessThan(threads * 2_000L);
    }

    private void write(
            String thread, long expected, long version, Map<String, byte[]> documents, Set<String> shortLived) {
        assertThat(store.commit(new Commit(
                        thread,
                        expected,
                        version,
                        new Commit.Changes<>(documents, Set.of()),
                        new Commit.Changes<>(Set.of(), Set.of()),
                        OptionalLong.empty(),
                        false,
                        false,
                        shortLived)))
                .isTrue();
    }

    @Test
    void aNewerFormatIsRefusedUntouched() throws Exception {
        store.close();
        Path file = folder().resolve("holdpoint.db");
        try (var db = DriverManager.getConnection("jdbc:sqlite:" + file.toUri());
                var statement = db.createStatement()) {
            statement.execute("PRAGMA user_version = " + (Format.STORE + 1));
        }
        byte[] before = Files.readAllBytes(file);
        assertThatThrownBy(this::open).hasMessageContaining("newer Holdpoint");
        assertThat(file).hasBinaryContent(before);
    }
}
