package dev.holdpoint.audit;

import dev.holdpoint.json.Digests;
import java.util.HexFormat;

/**
 * The log's keys, documents and index entries, which are part of the stored format. No key is 24 hex digits, so no id in a
 * request can name one as a thread, and no other index entry begins with {@code audit/}.
 */
final class Names {
    /** Starts the key of every segment. */
    static final String KEY = "audit-";

    static final String STATE = "segment";

    /** The prefix that lists every segment. */
    static final String SEGMENTS = "audit/s/";

    private static final int DIGEST_LENGTH = 20;
    private static final int POSITION_LENGTH = 12;

    private Names() {}

    static String key(long segment) {
        return KEY + segment;
    }

    static String entry(long seq) {
        return "e" + seq;
    }

    static String words(long seq) {
        return "w" + seq;
    }

    static String run(String runId) {
        return "r" + digest(runId);
    }

    /** The prefix that lists the segments with entries of a run. */
    static String segmentsOf(String runId) {
        return "audit/r/" + digest(runId) + "/";
    }

    static String indexEntry(String prefix, long segment) {
        return prefix + HexFormat.of().toHexDigits(segment, POSITION_LENGTH);
    }

    static long segmentOf(String indexEntry) {
        return HexFormat.fromHexDigitsToLong(indexEntry, indexEntry.length() - POSITION_LENGTH, indexEntry.length());
    }

    static String digest(String id) {
        return Digests.of(id).substring(0, DIGEST_LENGTH);
    }
}
