package dev.holdpoint.thread;

import java.util.Locale;

/** The status of a run, which is the status of its latest turn. */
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
