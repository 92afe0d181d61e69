package dev.holdpoint.backup;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.audit.LogCopy;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.WholeThread;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Gatherers;
import java.util.stream.Stream;

/** Copies a store to a file while servers use it. It decodes no document, so it copies every kind of record. */
public final class Backup {
    /** Hides the round trip to Redis, and is also how many threads are in memory. */
    private static final int CONCURRENT_READS = 8;

    private Backup() {}

    /** Returns how many records it wrote. The file appears only when it is whole and on disk, and only its owner can read it. */
    public static long write(Store store, Path file, boolean overwrite) {
        if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            if (!Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS))
                throw new BackupException(file + " exists, and is not a regular file. Name a new file.");
            if (!overwrite) throw new BackupException(file + " exists. Name a new file, or add --force to replace it.");
        }
        Restore.requireFinished(store);
        try {
            Path partial =
                    Files.createTempFile(requireNonNull(file.toAbsolutePath().getParent()), "holdpoint-", ".partial");
            partial.toFile().deleteOnExit();
            try {
                long records = copy(store, partial);
                if (overwrite) Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
                else Files.move(partial, file);
                return records;
            } finally {
                Files.deleteIfExists(partial);
            }
        } catch (IOException e) {
            throw new BackupException("Cannot write " + file, e);
        }
    }

    private static long copy(Store store, Path partial) throws IOException {
        try (var channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
            long records = BackupFile.write(
                    Channels.newOutputStream(channel), store.clock().instant(), contents(store));
            channel.force(true);
            return records;
        }
    }

    /**
     * The audit log is first looked at after the last thread is read. An entry leaves an outbox only once the log has it, so
     * each is in the copy of one or both, and the log stores once an entry that is offered again.
     */
    private static Stream<WholeThread> contents(Store store) {
        return Stream.<Function<Store, Stream<WholeThread>>>of(Backup::threads, LogCopy::read)
                .flatMap(part -> part.apply(store));
    }

    private static Stream<WholeThread> threads(Store store) {
        return store.keys()
                .filter(key -> !LogCopy.isOfLog(key))
                .gather(Gatherers.mapConcurrent(CONCURRENT_READS, store::readWhole))
                .flatMap(Optional::stream);
    }
}
