package dev.holdpoint.api;

import java.util.List;

/** Documents that can be searched. */
@FunctionalInterface
public interface Library extends Service {
    /** {@code context} holds the questions that came before, for one that leans on them. */
    Results search(String question, List<String> context) throws InterruptedException;

    /**
     * The relevant passages, best first.
     *
     * @param partial the first indexing has not ended, so there may be more
     */
    record Results(List<Passage> passages, boolean partial) {}
}
