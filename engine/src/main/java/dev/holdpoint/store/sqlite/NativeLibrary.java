package dev.holdpoint.store.sqlite;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.sqlite.SQLiteJDBCLoader;

/** Loads SQLite's native library and deletes its temporary file, which a killed process would leave behind. */
final class NativeLibrary {
    private static final String FOLDER_PROPERTY = "org.sqlite.tmpdir";

    private NativeLibrary() {}

    static synchronized void load() throws IOException {
        if (System.getProperty(FOLDER_PROPERTY) != null) return;
        Path folder = Files.createTempDirectory("holdpoint-sqlite");
        System.setProperty(FOLDER_PROPERTY, folder.toString());
        try {
            SQLiteJDBCLoader.initialize();
        } catch (Exception e) {
            throw new IOException("SQLite's native library did not load from " + folder, e);
        } finally {
            // A loaded library outlives its file, except on Windows, where the delete fails and does no harm.
            for (File file : requireNonNullElse(folder.toFile().listFiles(), new File[0])) file.delete();
            folder.toFile().delete();
        }
    }
}
