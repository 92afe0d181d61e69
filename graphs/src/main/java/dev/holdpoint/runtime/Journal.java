package dev.holdpoint.runtime;

import dev.holdpoint.report.ModelExchange;
import java.util.List;

/** Receives an execution's journal entries in order, from any thread. */
public interface Journal {
    /** Buffers the entry. It is stored soon, with the next batch. */
    void add(JournalEntry entry);

    /** Adds entries that are stored atomically. */
    default void addAll(List<JournalEntry> entries) {
        entries.forEach(this::add);
    }

    /**
     * Returns once every entry so far is stored.
     *
     * @throws Suspension if this execution has lost its right to write
     */
    void commit();

    /**
     * Like {@link #commit}, but may return at once and leave the entries for the next batch. A pause or the end usually
     * follows a reply within a millisecond, and the two then share a commit.
     */
    default void commitSoon() {
        commit();
    }

    /** Returns once all entries that {@link #commitSoon} deferred are stored. */
    default void awaitPendingCommits() {}

    /** Like {@link #commit}, for the record that an effect is about to start, which must also survive a failover. */
    default void commitBeforeEffect() {
        commit();
    }

    /** Told of every model call, including one that failed, so that it can be kept whole. */
    default void observe(ModelExchange exchange) {}

    default Spans spans() {
        return Spans.NONE;
    }
}
