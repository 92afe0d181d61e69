package dev.holdpoint.thread;

import java.util.Locale;

/** Where a run stands, which is how its latest turn ended. */
public enum RunStatus {
    RUNNING,
    INTERRUPTED,
    COMPLETE,
    ERROR,
    CANCELLED;

    public boolean hasEnded() {
        return this != RUNNING && this != INTERRUPTED;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
