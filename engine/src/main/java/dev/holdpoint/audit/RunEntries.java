package dev.holdpoint.audit;

import dev.holdpoint.thread.AuditEntry;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A run's entries in one segment. It finds them for a search, and shows which have been appended already.
 *
 * @param seqs sequence numbers, by the digest of the id that each entry was offered under
 */
record RunEntries(Map<String, Long> seqs) {
    static final RunEntries NONE = new RunEntries(Map.of());

    boolean has(AuditEntry entry) {
        return seqs.containsKey(Names.digest(entry.id()));
    }

    RunEntries with(AuditEntry entry, long seq) {
        var more = new TreeMap<>(seqs);
        more.put(Names.digest(entry.id()), seq);
        return new RunEntries(more);
    }

    RunEntries from(long oldest) {
        var kept = new TreeMap<>(seqs);
        kept.values().removeIf(seq -> seq < oldest);
        return new RunEntries(kept);
    }

    List<Long> inOrder() {
        return seqs.values().stream().sorted().toList();
    }
}
