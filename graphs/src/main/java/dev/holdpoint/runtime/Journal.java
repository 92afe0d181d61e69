package dev.holdpoint.runtime;

import java.util.List;

/** Takes a pass's facts in order, from any thread. */
public interface Journal {
    /** The fact is stored soon, with whatever follows it. */
    void add(JournalEntry entry);

    /** These are stored together or not at all. */
    default void addAll(List<JournalEntry> entries) {
        entries.forEach(this::add);
    }

    /**
     * Returns once every fact so far is stored.
     *
     * @throws Suspension if the pass may no longer write
     */
    void commit();

    /**
     * Like {@link #commit}, but it may return at once, and leave the facts to ride with the next batch. A pause or the end
     * usually follows a reply within a millisecond, and the two then share a commit.
     */
    default void commitSoon() {
        commit();
    }

    /** Returns once all that {@link #commitSoon} left is stored. */
    default void awaitPendingCommits() {}

    /** Like {@link #commit}, for a record that an effect is about to start: it must also outlive a failover. */
    default void commitBeforeEffect() {
        commit();
    }

    default Spans spans() {
        return Spans.NONE;
    }
}
