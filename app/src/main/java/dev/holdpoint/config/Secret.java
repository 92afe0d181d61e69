package dev.holdpoint.config;

/** A string that {@code toString} masks, so that it cannot reach a log by accident. */
public record Secret(String reveal) {
    @Override
    public String toString() {
        return "***";
    }
}
