package dev.holdpoint.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.store.sqlite.SqliteStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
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
