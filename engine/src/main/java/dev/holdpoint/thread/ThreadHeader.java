package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * The one document that every commit rewrites, so it stays small.
 *
 * @param format the newest that any of the thread's documents has needed; it never falls
 * @param turn the latest one; earlier turns have documents of their own
 * @param touchedAt when a caller or a run last changed the thread
 * @param noticesAt when the first of its undelivered notices is due
 * @param deleted true for a tombstone: all that is left of the thread is this head and its undelivered notices
 */
public record ThreadHeader(
        int format,
        Origin origin,
        int messages,
        int questions,
        @Nullable Turn turn,
        long touchedAt,
        @Nullable Long noticesAt,
        @SinceFormat(2) boolean deleted) {
    public ThreadHeader tombstone() {
        return new ThreadHeader(format, origin, 0, 0, null, touchedAt, noticesAt, true);
    }

    public ThreadHeader withFormat(int raised) {
        return new ThreadHeader(raised, origin, messages, questions, turn, touchedAt, noticesAt, deleted);
    }

    public ThreadHeader with(Origin changed) {
        return new ThreadHeader(format, changed, messages, questions, turn, touchedAt, noticesAt, deleted);
    }

    public ThreadHeader with(Turn changed) {
        return new ThreadHeader(format, origin, messages, questions, changed, touchedAt, noticesAt, deleted);
    }

    public ThreadHeader withOneMoreMessage() {
        return new ThreadHeader(format, origin, messages + 1, questions, turn, touchedAt, noticesAt, deleted);
    }

    public ThreadHeader withOneMoreQuestion() {
        return new ThreadHeader(format, origin, messages, questions + 1, turn, touchedAt, noticesAt, deleted);
    }

    public ThreadHeader touched(long now) {
        return new ThreadHeader(format, origin, messages, questions, turn, now, noticesAt, deleted);
    }

    public ThreadHeader withNoticesAt(@Nullable Long time) {
        return new ThreadHeader(format, origin, messages, questions, turn, touchedAt, time, deleted);
    }
}
