package dev.holdpoint.model;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Says how long to leave a model's stream unread, so that one wake-up reads several tokens. Waking a thread costs more
 * than parsing a token, and tokens are stored in batches anyway.
 */
final class ReadPacing {
    /** Half a batch of tokens, so that no batch is empty even when a wake-up is late. */
    private static final Duration MAX_PAUSE = Duration.ofMillis(80);
    /** A shorter pause would save no wake-up. */
    private static final Duration MIN_PAUSE = Duration.ofMillis(25);
    /** A pause can delay the reply's end, so it is at most this share of the time that the reply has taken. */
    private static final int SHARE = 10;
    /** An event that took longer than this was waited for, so the reader has caught up. */
    private static final Duration WAITED = Duration.ofMillis(1);

    private final InstantSource clock;
    private @Nullable Instant firstAt;
    private Instant readFrom;

    ReadPacing(InstantSource clock) {
        this.clock = clock;
        this.readFrom = clock.instant();
    }

    void beforeRead() {
        readFrom = clock.instant();
    }

    /** The pause after an event that added to the reply. It is zero for the first, and while events are queued. */
    Duration afterProgress() {
        Instant now = clock.instant();
        if (firstAt == null) firstAt = now;
        if (Duration.between(readFrom, now).compareTo(WAITED) <= 0) return Duration.ZERO;
        Duration pause = Collections.min(
                List.of(MAX_PAUSE, Duration.between(firstAt, now).dividedBy(SHARE)));
        return pause.compareTo(MIN_PAUSE) < 0 ? Duration.ZERO : pause;
    }
}
