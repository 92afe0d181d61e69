package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * How a thread was created.
 *
 * @param agent the agent that the thread was opened for, if any
 * @param firstTurn a random number that turns and questions count up from, so that ids from a deleted thread do not
 *     match anything in a new thread of the same name
 * @param parent the thread that this thread branched from
 * @param schedule true if a {@link Schedule} is stored here in place of a conversation. It is no {@link Kind}, because a
 *     replica that reads only format 1 must be able to decode the header, to refuse it as newer
 */
public record Origin(
        Kind kind,
        Owner owner,
        @Nullable String agent,
        long createdAt,
        int firstTurn,
        @Nullable String parent,
        @SinceFormat(2) boolean schedule) {
    /** Keeps the numbers of questions apart from those of turns. */
    private static final int QUESTION_OFFSET = 1 << 30;

    public enum Kind {
        /** Opened by a caller, as a session or a conversation. */
        OPENED,
        /** Created implicitly to hold a run. */
        IMPLIED,
        /** Created for a run whose caller wants nothing stored. Deleted soon after the run ends. */
        UNKEPT,
        /** Created for a caller who keeps the history itself. Deleted like UNKEPT, unless the run asked a question. */
        PASSING
    }

    public static int drawFirstTurn(RandomGenerator random) {
        return random.nextInt(1, QUESTION_OFFSET / 2);
    }

    public Origin as(Kind changed) {
        return new Origin(changed, owner, agent, createdAt, firstTurn, parent, schedule);
    }

    public int firstQuestion() {
        return firstTurn + QUESTION_OFFSET;
    }
}
