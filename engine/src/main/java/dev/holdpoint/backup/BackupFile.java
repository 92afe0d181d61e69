package dev.holdpoint.backup;

import dev.holdpoint.store.Format;
import dev.holdpoint.store.WholeThread;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UTFDataFormatException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;

/**
 * The format of a backup: one gzip stream, whose checksum covers it all, of a header, a record for each key and an end
 * record. Numbers and names are as {@link DataOutputStream} writes them, and documents are the store's own bytes.
 */
final class BackupFile {
    private static final byte[] MAGIC = "holdpoint backup\n".getBytes(StandardCharsets.US_ASCII);
    private static final int FORMAT = 1;
    private static final int RECORD = 'R';
    private static final int END = 'E';
    private static final int BUFFER = 64 << 10;

    private BackupFile() {}

    /** Returns how many records it wrote, and leaves {@code file} open. */
    static long write(OutputStream file, Instant takenAt, Stream<WholeThread> threads) throws IOException {
        var gzip = new GZIPOutputStream(file, BUFFER);
        var out = new DataOutputStream(new BufferedOutputStream(gzip, BUFFER));
        out.write(MAGIC);
        out.writeInt(FORMAT);
        out.writeInt(Format.STORE);
        out.writeInt(Format.CURRENT);
        out.writeLong(takenAt.toEpochMilli());
        var records = new AtomicLong();
        try {
            // An iterator over a flattened stream would buffer each of its inner streams whole.
            threads.forEachOrdered(thread -> {
                write(out, thread);
                records.incrementAndGet();
            });
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        out.write(END);
        out.writeLong(records.get());
        out.flush();
        gzip.finish();
        return records.get();
    }

    private static void write(DataOutputStream out, WholeThread thread) {
        try {
            out.write(RECORD);
            out.writeUTF(thread.key());
            out.writeBoolean(thread.due().isPresent());
            out.writeLong(thread.due().orElse(0));
            out.writeInt(thread.entries().size());
            for (String entry : thread.entries()) out.writeUTF(entry);
            out.writeInt(thread.documents().size());
            for (Map.Entry<String, byte[]> document : thread.documents().entrySet()) {
                out.writeUTF(document.getKey());
                out.writeInt(document.getValue().length);
                out.write(document.getValue());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Reads the file to its end, and returns when it was taken. Damage may show only at the end, so {@link #verify} first.
     *
     * @param wanted the keys whose records go to {@code consumer}. The others take no memory.
     */
    static Instant read(Path file, Predicate<String> wanted, Consumer<WholeThread> consumer) {
        try (InputStream packed = Files.newInputStream(file);
                var in = new DataInputStream(new BufferedInputStream(unpack(file, packed), BUFFER))) {
            Instant takenAt = readHeader(file, in);
            long records = 0;
            int kind = in.readByte();
            for (; kind == RECORD; kind = in.readByte(), records++)
                readRecord(in, wanted).ifPresent(consumer);
            // Reading past the end makes the gzip stream compare its checksum.
            if (kind != END || in.readLong() != records || in.read() != -1) throw damaged(file);
            return takenAt;
        } catch (EOFException | ZipException | UTFDataFormatException _) {
            throw damaged(file);
        } catch (IOException e) {
            throw new BackupException("Cannot read " + file, e);
        }
    }

    /** Throws unless the whole file is intact and this build can use it. Returns when it was taken. */
    static Instant verify(Path file) {
        if (Files.exists(file) && !Files.isRegularFile(file))
            throw new BackupException(
                    "Cannot read " + file + ": it must be a regular file, since it is read more than once.");
        return read(file, _ -> false, _ -> {});
    }

    private static InputStream unpack(Path file, InputStream packed) throws IOException {
        try {
            return new GZIPInputStream(packed, BUFFER);
        } catch (EOFException | ZipException _) {
            throw notABackup(file);
        }
    }

    private static Instant readHeader(Path file, DataInputStream in) throws IOException {
        if (!Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) throw notABackup(file);
        if (in.readInt() > FORMAT || in.readInt() > Format.STORE || in.readInt() > Format.CURRENT) {
            // Damage can look like a newer format. The checksum tells them apart.
            in.transferTo(OutputStream.nullOutputStream());
            throw new BackupException(file
                    + " was written by a newer Holdpoint, in a format that this one cannot read. Upgrade Holdpoint.");
        }
        return Instant.ofEpochMilli(in.readLong());
    }

    private static Optional<WholeThread> readRecord(DataInputStream in, Predicate<String> wanted) throws IOException {
        String key = in.readUTF();
        boolean keeps = wanted.test(key);
        boolean hasDue = in.readBoolean();
        long due = in.readLong();
        var entries = new HashSet<String>();
        for (int left = readSize(in); left > 0; left--) {
            String entry = in.readUTF();
            if (keeps) entries.add(entry);
        }
        var documents = new HashMap<String, byte[]>();
        for (int left = readSize(in); left > 0; left--) {
            String name = in.readUTF();
            int size = readSize(in);
            if (keeps) documents.put(name, in.readNBytes(size));
            else in.skipNBytes(size);
        }
        return keeps
                ? Optional.of(
                        new WholeThread(key, documents, entries, hasDue ? OptionalLong.of(due) : OptionalLong.empty()))
                : Optional.empty();
    }

    private static int readSize(DataInputStream in) throws IOException {
        int size = in.readInt();
        if (size < 0) throw new ZipException("A size is negative.");
        return size;
    }

    private static BackupException damaged(Path file) {
        return new BackupException(file + " is damaged or cut off.");
    }

    private static BackupException notABackup(Path file) {
        return new BackupException(file + " is not a file from holdpoint backup, or its start is damaged or cut off.");
    }
}
