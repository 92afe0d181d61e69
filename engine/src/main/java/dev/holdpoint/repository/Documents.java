package dev.holdpoint.repository;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.json.Json;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.ThreadHeader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A thread's documents at one version, fetched as they are first needed, with the changes that are to be committed.
 */
final class Documents {

    /** A request is charged after each read, so one read must not be able to take much. */
    private static final int MAX_DOCUMENTS_PER_READ = 256;

    private final Source source;
    private final String thread;
    private final long version;
    /** A value is decoded, or still bytes, or empty for a document that does not exist. */
    private final Map<String, Optional<Object>> known;

    private final Set<String> changed = new LinkedHashSet<>();
    private final Map<String, CachedDocuments.Value> written = new HashMap<>();
    /** The blobs that each stored document refers to, for the documents that were fetched or written and have any. */
    private final Map<String, Set<String>> blobsOf = new HashMap<>();

    private CachedDocuments cached;
    private boolean cleared;
    private long loadedBytes;

    /** Where documents are read from, and what is charged for them. */
    record Source(Store store, RequestMemory memory) {}

    /** The thread changed between two fetches, or before a commit. The read or the change starts again. */
    static final class Stale extends RuntimeException {
        Stale() {
            super(null, null, false, false);
        }
    }

    /** The one header field that every format keeps. The rest of a newer header may not decode. */
    private record HeaderFormat(int format) {}

    private Documents(
            Source source, String thread, long version, Map<String, Optional<Object>> known, CachedDocuments cached) {
        this.cached = cached;
        this.source = source;
        this.thread = thread;
        this.version = version;
        this.known = known;
    }

    /** Throws if the thread has a newer format, before any of its documents can be used. */
    static Documents read(Source source, String thread, List<? extends Doc<?>> docs) {
        List<String> names = Stream.concat(Stream.of(Doc.HEADER), docs.stream())
                .map(Doc::name)
                .toList();
        Snapshot snapshot = source.store().read(thread, names);
        var documents = new Documents(
                source,
                thread,
                snapshot.version(),
                new HashMap<>(),
                snapshot.version() == Snapshot.ABSENT ? CachedDocuments.EMPTY : CachedDocuments.UNKNOWN);
        byte[] headerBytes = snapshot.documents().get(Doc.HEADER.name());
        if (headerBytes != null) {
            Format.requireReadableThread(documents
                    .decoding(Doc.HEADER.name(), () -> Encoding.decode(headerBytes, HeaderFormat.class))
                    .format());
        }
        documents.keep(names, snapshot);
        return documents;
    }

    static Documents of(Source source, String thread, ThreadCache.Entry known) {
        return new Documents(source, thread, known.version(), new HashMap<>(), known.documents());
    }

    static Documents absent(Source source, String thread) {
        return new Documents(source, thread, Snapshot.ABSENT, new HashMap<>(), CachedDocuments.EMPTY);
    }

    long version() {
        return version;
    }

    /** The same version, for another read or change. Only values that match the predicate stay loaded. */
    Documents again(Predicate<Object> worthKeeping) {
        return copy(version, cached, worthKeeping);
    }

    /** The documents as of version {@code next}, once committed. */
    Documents after(long next, CachedDocuments cachedNext) {
        return copy(next, cachedNext, _ -> true);
    }

    private Documents copy(long at, CachedDocuments cachedAt, Predicate<Object> worthKeeping) {
        var kept = new HashMap<>(known);
        kept.values().removeIf(value -> value.isEmpty() || !worthKeeping.test(value.get()));
        var documents = new Documents(source, thread, at, kept, cachedAt);
        documents.blobsOf.putAll(blobsOf);
        return documents;
    }

    /** What may be cached once the {@link #changes} are committed. */
    CachedDocuments toCache() {
        return cached.with(written);
    }

    /** Fetches, in one read, the documents that are not loaded yet. */
    void fetch(List<? extends Doc<?>> docs) {
        var names = new ArrayList<String>();
        for (Doc<?> doc : docs) {
            if (known.containsKey(doc.name())) continue;
            cached.find(doc.name())
                    .ifPresentOrElse(value -> known.put(doc.name(), value.document()), () -> names.add(doc.name()));
        }
        for (int from = 0; from < names.size(); from += MAX_DOCUMENTS_PER_READ) {
            List<String> batch = names.subList(from, Math.min(names.size(), from + MAX_DOCUMENTS_PER_READ));
            keep(batch, snapshot(batch));
        }
    }

    private Snapshot snapshot(List<String> names) {
        Snapshot snapshot = source.store().read(thread, names);
        if (snapshot.version() != version) throw stale();
        return snapshot;
    }

    /** What this view has read is dropped, so it is no longer charged. */
    Stale stale() {
        source.memory().refund(loadedBytes);
        return new Stale();
    }

    private void keep(List<String> names, Snapshot snapshot) {
        names.forEach(
                name -> known.put(name, Optional.ofNullable(snapshot.documents().get(name))));
        long size = 0;
        for (Map.Entry<String, byte[]> document : snapshot.documents().entrySet()) {
            size += document.getValue().length;
            Map<String, String> references = decoding(document.getKey(), () -> Blobs.referencesIn(document.getValue()));
            if (!references.isEmpty()) blobsOf.put(document.getKey(), Set.copyOf(references.values()));
        }
        charge(size);
    }

    private void charge(long bytes) {
        loadedBytes += bytes;
        source.memory().chargeRead(bytes);
    }

    /** How many bytes have been read from the store for this view. */
    long loadedBytes() {
        return loadedBytes;
    }

    <T> Optional<T> find(Doc<T> doc) {
        if (!known.containsKey(doc.name())) fetch(List.of(doc));
        Optional<Object> value = requireNonNull(known.get(doc.name()));
        if (value.orElse(null) instanceof byte[] bytes) {
            blobsOf.getOrDefault(doc.name(), Set.of()).forEach(this::blob);
            byte[] json = decoding(doc.name(), () -> Encoding.json(bytes));
            // A deflated document can be hundreds of times its stored size.
            if (json.length > bytes.length) charge(json.length - bytes.length);
            value = Optional.of(decoding(
                    doc.name(), () -> Encoding.decode(json, doc.type(), Blobs.referencesIn(bytes), this::blob)));
            known.put(doc.name(), value);
        }
        return value.map(doc.type()::cast);
    }

    /** Like {@link #find}, but reads no blob, so the long strings may be empty. The value must not be stored again. */
    <T> Optional<T> findOutline(Doc<T> doc) {
        fetch(List.of(doc));
        return blobsOf.containsKey(doc.name())
                        && requireNonNull(known.get(doc.name())).orElse(null) instanceof byte[] bytes
                ? Optional.of(decoding(doc.name(), () -> Encoding.decode(bytes, doc.type())))
                : find(doc);
    }

    /** A blob's size is in its name, so it is charged before it is read. It never changes, so any version's will do. */
    private String blob(String name) {
        if (known.getOrDefault(name, Optional.empty()).orElse(null) instanceof String text) return text;
        charge(decoding(name, () -> Blobs.sizeOf(name)));
        Snapshot snapshot = source.store().read(thread, List.of(name));
        byte[] bytes = snapshot.documents().get(name);
        if (bytes == null && snapshot.version() != version) throw stale();
        String text = decoding(name, () -> Encoding.decode(requireNonNull(bytes), String.class));
        known.put(name, Optional.of(text));
        return text;
    }

    <T> void put(Doc<T> doc, T value) {
        known.put(doc.name(), Optional.of(value));
        changed.add(doc.name());
    }

    void remove(Doc<?> doc) {
        // Only the stored document says which blobs it refers to.
        fetch(List.of(doc));
        known.put(doc.name(), Optional.empty());
        changed.add(doc.name());
    }

    /** Removes every document, including those that were never fetched. */
    void clear() {
        known.clear();
        changed.clear();
        blobsOf.clear();
        cached = CachedDocuments.EMPTY;
        cleared = true;
    }

    boolean isCleared() {
        return cleared;
    }

    boolean hasChanges() {
        return !changed.isEmpty();
    }

    /** The names of the changed documents that will soon be written again or removed. */
    Set<String> shortLived(boolean midTurn) {
        var names = new HashSet<String>();
        for (String name : changed) {
            if (requireNonNull(known.get(name))
                    .filter(value -> Encoding.isShortLived(value, midTurn))
                    .isPresent()) names.add(name);
        }
        return names;
    }

    /** Encodes the changes. If they need a newer format than the thread has, also raises the header's format. */
    Commit.Changes<Map<String, byte[]>> changes(boolean midTurn) {
        var put = new HashMap<String, byte[]>();
        var removed = new HashSet<String>();
        var blobs = new HashMap<String, byte[]>();
        var countChanges = new HashMap<String, Integer>();
        int format = Format.FIRST;
        for (String name : changed) {
            requireNonNullElse(blobsOf.remove(name), Set.<String>of())
                    .forEach(blob -> countChanges.merge(blob, -1, Integer::sum));
            Optional<Object> value = requireNonNull(known.get(name));
            if (value.isEmpty()) {
                removed.add(name);
                written.put(name, CachedDocuments.Value.ABSENT);
                continue;
            }
            Encoding.Encoded encoded = Encoding.encode(value.get(), midTurn);
            put.put(name, encoded.bytes());
            format = Math.max(format, encoded.format());
            // Blobs and their counts are never cached, and only the stored document says which it refers to.
            written.put(
                    name,
                    encoded.blobs().isEmpty()
                            ? new CachedDocuments.Value(value, encoded.jsonLength())
                            : CachedDocuments.Value.UNCACHEABLE);
            if (encoded.blobs().isEmpty()) continue;
            blobs.putAll(encoded.blobs());
            blobsOf.put(name, Set.copyOf(encoded.blobs().keySet()));
            encoded.blobs().keySet().forEach(blob -> countChanges.merge(blob, 1, Integer::sum));
        }
        countChanges.values().removeIf(change -> change == 0);
        fetch(countChanges.keySet().stream().map(Blobs::countOf).toList());
        countChanges.forEach((blob, change) -> {
            Doc<Integer> count = Blobs.countOf(blob);
            int before = find(count).orElse(0);
            known.remove(count.name());
            if (before + change <= 0) removed.addAll(List.of(blob, count.name()));
            else put.put(count.name(), Json.bytes(before + change));
            if (before == 0 && change > 0) put.put(blob, requireNonNull(blobs.get(blob)));
        });
        if (format > Format.FIRST) {
            // An older replica reads the format only from the header, and deletes a due thread without a header.
            ThreadHeader header = find(Doc.HEADER)
                    .orElseThrow(() -> new IllegalStateException(
                            "The thread " + thread + " has no head, so it can hold only the first format."));
            if (header.format() < format) {
                ThreadHeader raised = header.withFormat(format);
                put(Doc.HEADER, raised);
                byte[] bytes = Encoding.encode(raised).bytes();
                put.put(Doc.HEADER.name(), bytes);
                written.put(Doc.HEADER.name(), new CachedDocuments.Value(Optional.of(raised), bytes.length));
            }
        }
        return new Commit.Changes<>(put, removed);
    }

    private <T> T decoding(String name, Callable<T> decode) {
        try {
            return requireNonNull(decode.call());
        } catch (Exception e) {
            // The cause is left out, since a parser's message may quote a user's text.
            throw new DamagedThreadException(thread, name);
        }
    }
}
