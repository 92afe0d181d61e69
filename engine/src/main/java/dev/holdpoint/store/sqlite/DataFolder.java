package dev.holdpoint.store.sqlite;

import dev.holdpoint.store.StoreException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;

/** The embedded store's folder, locked by this process. The OS releases the lock when the process ends. */
final class DataFolder implements AutoCloseable {
    private final Path path;
    private final FileChannel lock;

    DataFolder(Path path) throws IOException {
        this.path = path;
        if (!Files.isDirectory(path)) {
            Files.createDirectories(path);
            if (path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
            }
        }
        this.lock =
                FileChannel.open(path.resolve("holdpoint.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (!tryLock()) {
            lock.close();
            throw new StoreException.InUse("Another Holdpoint is using " + path
                    + ". Stop it, choose another HOLDPOINT_DATA_DIR, or set REDIS_URL to run several.");
        }
    }

    private boolean tryLock() throws IOException {
        try {
            return lock.tryLock() != null;
        } catch (OverlappingFileLockException heldInThisProcess) {
            return false;
        }
    }

    Path database() {
        return databaseIn(path);
    }

    static Path databaseIn(Path folder) {
        return folder.resolve("holdpoint.db");
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
