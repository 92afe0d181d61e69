package dev.holdpoint.service;

import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The questions that were open when a request first read its thread. A request that loses a race is applied again to the
 * winner's result, and must not then answer a later question, or start a run, with words that were meant for these.
 */
public final class SeenQuestions {
    private @Nullable List<Integer> first;

    /** Call this before any other read, since a read that finds the thread changed starts the transition again. */
    public void note(ThreadView thread) {
        if (first == null) first = openIn(thread);
    }

    public void requireSame(ThreadView thread) {
        if (!openIn(thread).equals(first))
            throw RequestException.conflict(
                    "question_settled", "Another request reached this thread first. This one was not kept.");
    }

    private static List<Integer> openIn(ThreadView thread) {
        return thread.exists() ? thread.latestTurn().map(Turn::questions).orElse(List.of()) : List.of();
    }
}
