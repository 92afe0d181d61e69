package dev.holdpoint.audit;

import java.time.Duration;
import java.time.InstantSource;

/** How long the log keeps an entry. */
public record Retention(Duration time, InstantSource clock) {
    boolean hasExpired(long at) {
        return clock.millis() - at > time.toMillis();
    }
}
