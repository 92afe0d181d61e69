package dev.holdpoint.repository;

import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import java.util.List;

/** A key other than the id by which a record is found. Keys are scoped to their owner. */
public record LookupKey(Owner owner, Kind kind, String text) {
    /** The constants' names are part of the stored format. */
    public enum Kind {
        IDEMPOTENCY_KEY,
        CONVERSATION,
        RESPONSE,
        REFERENCE,
        /** Finds runs that read a thread but must not write to it. The text is that thread's key. */
        UNKEPT_BRANCH,
        /** RATE and SPENDING are a principal's counters. Their text is empty. */
        RATE,
        SPENDING
    }

    /** The thread id derived from this key, which is always the same. */
    public ThreadId thread() {
        return ThreadId.named(owner, kind.name(), text);
    }

    /** The index entries that let {@link Index#find} resolve this key to the record. */
    public List<String> entries(Id record) {
        return List.of(prefix() + record.hex());
    }

    String prefix() {
        return "n/" + thread().key() + "/";
    }
}
