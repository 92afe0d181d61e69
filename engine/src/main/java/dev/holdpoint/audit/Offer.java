package dev.holdpoint.audit;

import dev.holdpoint.thread.AuditEntry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Optional;

/**
 * An entry on its way into the chain. Its words are hashed and deflated beforehand, so that large ones hold up no other
 * append.
 *
 * @param packedWords empty unless the words are long enough to be stored apart
 */
record Offer(AuditEntry entry, Words words, String wordsHash, int wordsBytes, Optional<byte[]> packedWords) {
    private static final int MAX_INLINE_BYTES = 8 << 10;

    static Offer of(AuditEntry entry, String salt) {
        Words words = Words.of(entry, salt);
        byte[] json = Packing.json(words);
        try {
            // The hash is of what a reader will get, which for a float or a binary node is not the tree that was given.
            String hash = CanonicalJson.hash(Packing.parse(json, Words.class).toJson());
            return new Offer(
                    entry,
                    words,
                    hash,
                    json.length,
                    json.length > MAX_INLINE_BYTES ? Optional.of(Packing.deflate(json)) : Optional.empty());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Adds the entry to the end of a segment that holds at most {@code capacity}. */
    void addTo(SegmentDraft draft, int capacity) {
        Segment segment = draft.state();
        long seq = segment.next();
        Facts facts = Facts.of(entry, seq, wordsHash, segment.lastHash());
        var stored = new StoredEntry(
                facts,
                CanonicalJson.hash(facts.toJson()),
                Math.max(segment.latest(), entry.at()),
                words.actor(),
                packedWords.isEmpty() ? words : null,
                wordsBytes,
                entry.endUser());
        byte[] packed = Packing.pack(stored);
        draft.put(Names.entry(seq), packed);
        packedWords.ifPresent(apart -> draft.put(Names.words(seq), apart));
        draft.put(entry.runId(), draft.run(entry.runId()).with(entry, seq));
        draft.put(segment.with(
                stored,
                (long) packed.length + packedWords.map(apart -> apart.length).orElse(0),
                capacity));
    }
}
