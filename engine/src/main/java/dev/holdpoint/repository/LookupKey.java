package dev.holdpoint.repository;

import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import java.util.List;

/** What a caller knows a record by, where that is not its id. Each owner has names of their own. */
public record LookupKey(Owner owner, Kind kind, String text) {
    /** The constants' names are part of the stored format. */
    public enum Kind {
        IDEMPOTENCY_KEY,
        CONVERSATION,
        RESPONSE,
        REFERENCE,
        /** The text is a thread's key, and the record a run that read that thread and must not write to it. */
        UNKEPT_BRANCH,
        /** The tallies of a principal. They have no text. */
        RATE,
        SPENDING
    }

    /** The thread that this name always leads to. */
    public ThreadId thread() {
        return ThreadId.named(owner, kind.name(), text);
    }

    /** The index entries by which {@link Index#find} gets from this name to the record. */
    public List<String> entries(Id record) {
        return List.of(prefix() + record.hex());
    }

    String prefix() {
        return "n/" + thread().key() + "/";
    }
}
