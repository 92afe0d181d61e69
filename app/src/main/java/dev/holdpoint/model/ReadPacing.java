package dev.holdpoint.model;

import java.util.OptionalLong;
import java.util.function.LongSupplier;

/**
 * Says how long to leave one reply's stream unread, so that one wake-up reads several tokens. Waking a thread costs more
 * than parsing a token, and tokens are stored in batches anyway. Pauses end on a grid, so that replies share their
 * wake-ups, and their commits share a sync or a round trip.
 */
final class ReadPacing {
    /** Longer than the journal's widest batch, so that the tokens of each wake-up are committed at once. */
    private static final long MAX_PAUSE_MILLIS = 180;

    /** Also the grid's step. On a coarser grid, so many replies would end at once that the others had to wait. */
    private static final long MIN_PAUSE_MILLIS = MAX_PAUSE_MILLIS / 4;

    /** A pause can delay the reply's end, so it is at most this share of the time that the reply has taken. */
    private static final int SHARE = 4;

    /** No more than this should arrive during a pause, or the socket's buffer would fill and hold the model up. */
    private static final int MAX_BYTES_PER_PAUSE = 32 << 10;

    private final LongSupplier millis;
    private OptionalLong firstAt = OptionalLong.empty();
    private boolean progressed;
    private long bytesRead;

    ReadPacing(LongSupplier millis) {
        this.millis = millis;
    }

    /** Notes an event that added to the reply, and how many bytes the stream has had. */
    void progressed(long bytes) {
        if (firstAt.isEmpty()) firstAt = OptionalLong.of(millis.getAsLong());
        progressed = true;
        bytesRead = bytes;
    }

    /** When to read on, now that all that had arrived is read. Empty for at once, as when the model has said nothing since the last pause. */
    OptionalLong resumeAt() {
        if (!progressed) return OptionalLong.empty();
        progressed = false;
        long now = millis.getAsLong();
        long limit = (now - firstAt.orElseThrow()) / Math.max(SHARE, bytesRead / MAX_BYTES_PER_PAUSE);
        if (limit < MIN_PAUSE_MILLIS) return OptionalLong.empty();
        return OptionalLong.of(
                Math.floorDiv(now + Math.min(limit, MAX_PAUSE_MILLIS), MIN_PAUSE_MILLIS) * MIN_PAUSE_MILLIS);
    }
}
