package dev.holdpoint.repository;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.ThreadHeader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A thread's documents at one version, fetched as they are first needed, with the changes that are to be committed.
 */
final class Documents {

    private static final int MAX_CACHED_DOCUMENTS = 24;
    private static final int MAX_CACHED_BYTES = 2_048;

    private final Store store;
    private final String thread;
    private final long version;
    /** A value is decoded, or still bytes, or empty for a document that does not exist. */
    private final Map<String, Optional<Object>> known;

    private final Set<String> changed = new LinkedHashSet<>();
    private final Set<String> large = new HashSet<>();
    private boolean cleared;

    /** The thread changed between two fetches, or before a commit. The read or the change starts again. */
    static final class Stale extends RuntimeException {
        Stale() {
            super(null, null, false, false);
        }
    }

    /** The one header field that every format keeps. The rest of a newer header may not decode. */
    private record HeaderFormat(int format) {}

    private Documents(Store store, String thread, long version, Map<String, Optional<Object>> known) {
        this.store = store;
        this.thread = thread;
        this.version = version;
        this.known = known;
    }

    /** Throws if the thread has a newer format, before any of its documents can be used. */
    static Documents read(Store store, String thread, List<? extends Doc<?>> docs) {
        List<String> names = Stream.concat(Stream.of(Doc.HEADER), docs.stream())
                .map(Doc::name)
                .toList();
        Snapshot snapshot = store.read(thread, names);
        var documents = new Documents(store, thread, snapshot.version(), new HashMap<>());
        byte[] headerBytes = snapshot.documents().get(Doc.HEADER.name());
        if (headerBytes != null) {
            Format.requireReadableThread(documents
                    .decode(headerBytes, new Doc<>(Doc.HEADER.name(), HeaderFormat.class))
                    .format());
        }
        documents.keep(names, snapshot);
        return documents;
    }

    static Documents of(Store store, String thread, ThreadCache.Entry known) {
        return new Documents(store, thread, known.version(), new HashMap<>(known.documents()));
    }

    static Documents absent(Store store, String thread) {
        return new Documents(store, thread, Snapshot.ABSENT, new HashMap<>());
    }

    long version() {
        return version;
    }

    /** The documents as of version {@code next}, once committed. Only values that match the predicate stay loaded. */
    Documents after(long next, Predicate<Object> worthKeeping) {
        var kept = new HashMap<String, Optional<Object>>();
        known.forEach((name, value) -> {
            if (value.isPresent() && worthKeeping.test(value.get())) kept.put(name, value);
        });
        return new Documents(store, thread, next, kept);
    }

    /** The cache entry for version {@code next}: the small changed documents, plus those of the earlier entry. */
    ThreadCache.Entry toCacheEntry(long next, Optional<ThreadCache.Entry> earlier, long now) {
        var kept = new HashMap<String, Optional<Object>>();
        earlier.map(ThreadCache.Entry::documents)
                .filter(documents -> !cleared && documents.size() < MAX_CACHED_DOCUMENTS)
                .ifPresent(kept::putAll);
        for (String name : changed) {
            if (large.contains(name)) kept.remove(name);
            else kept.put(name, requireNonNull(known.get(name)));
        }
        return new ThreadCache.Entry(next, kept, now);
    }

    /** Fetches, in one read, the documents that are not loaded yet. */
    void fetch(List<? extends Doc<?>> docs) {
        var names = new ArrayList<String>();
        for (Doc<?> doc : docs) {
            if (!known.containsKey(doc.name())) names.add(doc.name());
        }
        if (names.isEmpty()) return;
        Snapshot snapshot =
                cleared || version == Snapshot.ABSENT ? new Snapshot(version, Map.of()) : store.read(thread, names);
        if (snapshot.version() != version) throw new Stale();
        keep(names, snapshot);
    }

    private void keep(List<String> names, Snapshot snapshot) {
        names.forEach(
                name -> known.put(name, Optional.ofNullable(snapshot.documents().get(name))));
    }

    <T> Optional<T> find(Doc<T> doc) {
        if (!known.containsKey(doc.name())) fetch(List.of(doc));
        Optional<Object> value = requireNonNull(known.get(doc.name()));
        if (value.orElse(null) instanceof byte[] bytes) {
            value = Optional.of(decode(bytes, doc));
            known.put(doc.name(), value);
        }
        return value.map(doc.type()::cast);
    }

    <T> void put(Doc<T> doc, T value) {
        known.put(doc.name(), Optional.of(value));
        changed.add(doc.name());
    }

    void remove(Doc<?> doc) {
        known.put(doc.name(), Optional.empty());
        changed.add(doc.name());
    }

    /** Removes every document, including those that were never fetched. */
    void clear() {
        known.clear();
        changed.clear();
        cleared = true;
    }

    boolean isCleared() {
        return cleared;
    }

    boolean hasChanges() {
        return !changed.isEmpty();
    }

    /** Encodes the changes. If they need a newer format than the thread has, also raises the header's format. */
    Commit.Changes<Map<String, byte[]>> changes() {
        var put = new HashMap<String, byte[]>();
        var removed = new HashSet<String>();
        int format = Format.FIRST;
        for (String name : changed) {
            Optional<Object> value = requireNonNull(known.get(name));
            if (value.isPresent()) {
                Encoding.Encoded encoded = Encoding.encode(value.get());
                put.put(name, encoded.bytes());
                format = Math.max(format, encoded.format());
            } else {
                removed.add(name);
            }
        }
        if (format > Format.FIRST) {
            // An older replica reads the format only from the header, and deletes a due thread without a header.
            ThreadHeader header = find(Doc.HEADER)
                    .orElseThrow(() -> new IllegalStateException(
                            "The thread " + thread + " has no head, so it can hold only the first format."));
            if (header.format() < format) {
                ThreadHeader raised = header.withFormat(format);
                put(Doc.HEADER, raised);
                put.put(Doc.HEADER.name(), Encoding.encode(raised).bytes());
            }
        }
        put.forEach((name, bytes) -> {
            if (bytes.length > MAX_CACHED_BYTES) large.add(name);
        });
        return new Commit.Changes<>(put, removed);
    }

    private <T> T decode(byte[] bytes, Doc<T> doc) {
        try {
            return Encoding.decode(bytes, doc.type());
        } catch (IOException e) {
            // The parser's message may quote a user's text.
            throw new ThreadView.Damaged(
                    doc, "The document " + doc.name() + " of the thread " + thread + " cannot be read.");
        }
    }
}
