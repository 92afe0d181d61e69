package dev.holdpoint.audit;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.StoreException;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Some documents of a segment as they were read, and the changes to commit at that version. */
final class SegmentDraft {
    private static final Logger LOG = LoggerFactory.getLogger(SegmentDraft.class);

    private final Snapshot read;
    private final Map<String, byte[]> documents = new HashMap<>();
    private final Map<String, RunEntries> runs = new HashMap<>();
    private final Set<String> changedRuns = new HashSet<>();
    private final Set<String> removed = new HashSet<>();
    private Segment state;

    SegmentDraft(Segment state, Snapshot read) {
        this.state = state;
        this.read = read;
    }

    /** Empty if the segment does not exist. */
    static Optional<SegmentDraft> of(Snapshot read) {
        byte[] packed = read.documents().get(Names.STATE);
        if (packed == null) return Optional.empty();
        Segment state = required(packed, Segment.class);
        if (state.format() > Format.CURRENT)
            throw new StoreException.NewerFormat(
                    "The audit log was written by a newer Holdpoint, and is left untouched. Upgrade Holdpoint.");
        return Optional.of(new SegmentDraft(state, read));
    }

    private static <T> T required(byte[] packed, Class<T> type) {
        try {
            return Packing.unpack(packed, type);
        } catch (IOException e) {
            throw new StoreException("A segment of the audit log is damaged.", e);
        }
    }

    Segment state() {
        return state;
    }

    long version() {
        return read.version();
    }

    Optional<StoredEntry> entry(long seq) {
        return find(Names.entry(seq), StoredEntry.class);
    }

    Optional<Words> words(long seq) {
        return find(Names.words(seq), Words.class);
    }

    /** A damaged entry is left out, so that the rest can be exported and verifying the export shows the gap. */
    private <T> Optional<T> find(String name, Class<T> type) {
        byte[] packed = read.documents().get(name);
        try {
            return packed == null ? Optional.empty() : Optional.of(Packing.unpack(packed, type));
        } catch (IOException _) {
            LOG.warn("The audit log's document {} in {} is damaged, and is left out.", name, Names.key(state.first()));
            return Optional.empty();
        }
    }

    RunEntries run(String runId) {
        return runs.computeIfAbsent(runId, _ -> {
            byte[] packed = read.documents().get(Names.run(runId));
            return packed == null ? RunEntries.NONE : required(packed, RunEntries.class);
        });
    }

    void put(Segment changed) {
        state = changed;
    }

    void put(String runId, RunEntries entries) {
        runs.put(runId, entries);
        changedRuns.add(runId);
    }

    void put(String name, byte[] packed) {
        documents.put(name, packed);
    }

    void remove(String name) {
        removed.add(name);
    }

    /** The commit sets no due time, because every release deletes a key that falls due and has no thread's header. */
    Commit toCommit() {
        var listed = new HashSet<String>();
        var unlisted = new HashSet<String>();
        if (read.version() == Snapshot.ABSENT) listed.add(Names.indexEntry(Names.SEGMENTS, state.first()));
        for (String runId : changedRuns) {
            String indexEntry = Names.indexEntry(Names.segmentsOf(runId), state.first());
            if (run(runId).seqs().isEmpty()) {
                remove(Names.run(runId));
                unlisted.add(indexEntry);
            } else {
                put(Names.run(runId), Packing.pack(run(runId)));
                if (!read.documents().containsKey(Names.run(runId))) listed.add(indexEntry);
            }
        }
        put(Names.STATE, Packing.pack(state));
        return new Commit(
                Names.key(state.first()),
                read.version(),
                ThreadLocalRandom.current().nextLong() | 1,
                new Commit.Changes<>(documents, removed),
                new Commit.Changes<>(listed, unlisted),
                OptionalLong.empty(),
                true);
    }
}
