package dev.holdpoint.thread;

import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a thread began as.
 *
 * @param agent the one that it was opened for, if any
 * @param firstTurn a random number that turns and questions count up from, so that ids from a deleted thread mean
 *     nothing in a new one of the same name
 * @param parent the thread that it branched from
 */
public record Origin(
        Kind kind,
        Owner owner,
        @Nullable String agent,
        long createdAt,
        int firstTurn,
        @Nullable String parent) {
    /** Keeps the numbers of questions apart from those of turns. */
    private static final int QUESTION_OFFSET = 1 << 30;

    public enum Kind {
        /** Opened by a caller, as a session or a conversation. */
        OPENED,
        /** Made to hold a run. */
        IMPLIED,
        /** Made to hold a run whose caller wants nothing kept. It goes as soon as that run has ended. */
        UNKEPT,
        /** Made for a caller who holds the history. It goes like an unkept one, unless it has asked a question. */
        PASSING
    }

    public static int drawFirstTurn(RandomGenerator random) {
        return random.nextInt(1, QUESTION_OFFSET / 2);
    }

    public Origin as(Kind changed) {
        return new Origin(changed, owner, agent, createdAt, firstTurn, parent);
    }

    public int firstQuestion() {
        return firstTurn + QUESTION_OFFSET;
    }
}
