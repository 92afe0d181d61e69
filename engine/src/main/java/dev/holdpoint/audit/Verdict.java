package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.JsonNode;

/** What verifying an export found. */
public sealed interface Verdict {
    /**
     * Nothing was changed.
     *
     * @param filter the conditions of the export; empty if it is the whole log
     * @param prevHash the hash of the entry before the first
     */
    record Intact(
            long entries, long erased, long firstSeq, long lastSeq, JsonNode filter, String prevHash, String lastHash)
            implements Verdict {}

    /** The first fault, at a line of the file. */
    record Broken(long line, String problem) implements Verdict {}

    /** The file is not an export. */
    record Unreadable(String problem) implements Verdict {}
}
