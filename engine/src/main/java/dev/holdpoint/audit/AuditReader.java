package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the log, a page at a time or as a whole. An entry is given as the JSON that its hashes cover. */
public final class AuditReader {
    private final Segments segments;
    private final Retention retention;
    private final RequestMemory memory;

    /** Takes the entries of an export, in order. */
    @FunctionalInterface
    public interface Output {
        void write(ObjectNode entry) throws IOException;
    }

    AuditReader(Segments segments, Retention retention, RequestMemory memory) {
        this.segments = segments;
        this.retention = retention;
        this.memory = memory;
    }

    /** {@code after} is the sequence number to begin past, or 0. */
    public Page<ObjectNode> page(AuditFilter filter, long after, boolean descending, int limit) {
        var cursor = new Cursor(segments, retention, filter, after, descending);
        var items = new ArrayList<ObjectNode>();
        long bytes = 0;
        for (Optional<Cursor.Found> next = cursor.next(); next.isPresent(); next = cursor.next()) {
            int size = next.get().entry().wordsBytes();
            if (items.size() == limit || (!items.isEmpty() && bytes + size > Page.MAX_BYTES))
                return new Page<>(items, true);
            bytes += size;
            load(next.get()).ifPresent(items::add);
        }
        return new Page<>(items, false);
    }

    /** Writes every entry that matches, oldest first, each with its {@link ExportMark}. */
    public void export(AuditFilter filter, long after, Output output) throws IOException {
        ObjectNode conditions = filter.toJson();
        if (after != 0) conditions.put("after", Long.toString(after));
        var cursor = new Cursor(segments, retention, filter, after, false);
        ExportMark mark = ExportMark.before(conditions);
        Optional<Cursor.Found> next = cursor.next();
        while (next.isPresent()) {
            StoredEntry current = next.get().entry();
            Optional<ObjectNode> loaded = load(next.get());
            next = cursor.next();
            boolean gap = next.filter(found ->
                            found.entry().facts().seq() != current.facts().seq() + 1)
                    .isPresent();
            // A gap that expiry left would look like tampering. Any other gap is exported, for verifying to show.
            if ((loaded.isEmpty() || (gap && conditions.isEmpty())) && retention.hasExpired(current.latest()))
                throw RequestException.unavailable(
                        "export_overtaken", "Entries expired while they were being exported. Try again.");
            if (loaded.isPresent()) {
                mark = mark.next(loaded.get(), next.isEmpty());
                output.write(loaded.get().set(ExportMark.FIELD, mark.toJson()));
            }
            memory.releaseReads();
        }
    }

    /** Empty if the entry has been deleted since it was found, or its words are damaged. */
    private Optional<ObjectNode> load(Cursor.Found found) {
        memory.chargeRead(found.entry().wordsBytes());
        if (!found.entry().hasWordsApart()) return Optional.of(found.entry().toJson());
        long seq = found.entry().facts().seq();
        // The entry is read again with its words, which may have been erased in the meantime.
        return segments.read(found.segment(), Stream.of(Names.entry(seq), Names.words(seq)))
                .flatMap(read -> read.entry(seq)
                        .flatMap(entry -> entry.isErased()
                                ? Optional.of(entry)
                                : read.words(seq).map(entry::with)))
                .map(StoredEntry::toJson);
    }
}
