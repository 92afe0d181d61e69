package dev.holdpoint.thread;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/** A turn whose end has just been stored. */
public record FinishedTurn(ThreadId thread, Owner owner, String agent, Turn turn) {
    public Duration time() {
        return Duration.ofMillis(requireNonNull(turn.ending()).at() - turn.startedAt());
    }
}
