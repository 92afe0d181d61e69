package dev.holdpoint.api;

import java.util.List;

/** Documents that can be searched. */
@FunctionalInterface
public interface Library extends Service {
    /** {@code context} holds the earlier questions, which help to interpret a follow-up question. */
    Results search(String question, List<String> context) throws InterruptedException;

    /** Whether a source could not be read when it was last tried, so that finding nothing proves nothing. */
    default boolean hasUnreadSource() {
        return false;
    }

    /**
     * The relevant passages, best first.
     *
     * @param partial true if the first indexing is still running, so some passages may be missing
     */
    record Results(List<Passage> passages, boolean partial) {}
}
