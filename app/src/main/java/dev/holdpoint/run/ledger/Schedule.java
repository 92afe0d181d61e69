package dev.holdpoint.run.ledger;

import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.Turn;
import java.time.Duration;
import java.util.OptionalLong;

/** Works out a thread's one due time, which serves as queue, lease and expiry. */
public record Schedule(Duration retention) {
    /** Time for a caller to read the end of a run that it did not want kept. */
    private static final Duration UNKEPT_GRACE = Duration.ofMinutes(1);

    OptionalLong dueAt(ThreadView thread) {
        Turn turn = thread.head().turn();
        if (turn != null && turn.lease() != null)
            return OptionalLong.of(turn.lease().until());
        if (turn != null && turn.status() == RunStatus.INTERRUPTED) return OptionalLong.empty();
        return OptionalLong.of(expiresAt(thread));
    }

    /** When the thread is deleted, if it stays idle with no open question. */
    public long expiresAt(ThreadView thread) {
        Duration kept = thread.isUnkept() ? UNKEPT_GRACE : retention;
        return thread.head().touchedAt() + kept.toMillis();
    }
}
