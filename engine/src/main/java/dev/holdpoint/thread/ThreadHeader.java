package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * The thread's root document. Every commit rewrites it, so it must stay small.
 *
 * @param format the newest format that any of the thread's documents has needed; it never decreases
 * @param turn the latest turn; earlier turns have documents of their own
 * @param touchedAt when a caller or a run last changed the thread
 * @param noticesAt when the first undelivered notice is due
 * @param deleted true for a tombstone: only this header and the undelivered notices are left
 * @param extent null while the thread is small
 */
public record ThreadHeader(
        int format,
        Origin origin,
        int messages,
        int questions,
        @Nullable Turn turn,
        long touchedAt,
        @Nullable Long noticesAt,
        @SinceFormat(2) boolean deleted,
        @SinceFormat(2) @Nullable Extent extent) {
    public ThreadHeader tombstone() {
        return new ThreadHeader(format, origin, 0, 0, null, touchedAt, noticesAt, true, null);
    }

    public ThreadHeader withFormat(int raised) {
        return new ThreadHeader(raised, origin, messages, questions, turn, touchedAt, noticesAt, deleted, extent);
    }

    public ThreadHeader with(Origin changed) {
        return new ThreadHeader(format, changed, messages, questions, turn, touchedAt, noticesAt, deleted, extent);
    }

    public ThreadHeader with(Turn changed) {
        return new ThreadHeader(format, origin, messages, questions, changed, touchedAt, noticesAt, deleted, extent);
    }

    public ThreadHeader withOneMoreMessage() {
        return new ThreadHeader(format, origin, messages + 1, questions, turn, touchedAt, noticesAt, deleted, extent);
    }

    public ThreadHeader withOneMoreQuestion() {
        return new ThreadHeader(format, origin, messages, questions + 1, turn, touchedAt, noticesAt, deleted, extent);
    }

    public ThreadHeader touched(long now) {
        return new ThreadHeader(format, origin, messages, questions, turn, now, noticesAt, deleted, extent);
    }

    public ThreadHeader withNoticesAt(@Nullable Long time) {
        return new ThreadHeader(format, origin, messages, questions, turn, touchedAt, time, deleted, extent);
    }

    public ThreadHeader with(Extent changed) {
        return new ThreadHeader(format, origin, messages, questions, turn, touchedAt, noticesAt, deleted, changed);
    }
}
