package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import java.util.Locale;

/** The status of a run, which is the status of its latest turn. */
public enum RunStatus {
    RUNNING,
    INTERRUPTED,
    COMPLETE,
    ERROR,
    CANCELLED,
    /** Paused for timers or signals alone. A run that also has an open question is INTERRUPTED. */
    @SinceFormat(2)
    WAITING;

    public boolean isPaused() {
        return this == INTERRUPTED || this == WAITING;
    }

    public boolean hasEnded() {
        return this != RUNNING && !isPaused();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
