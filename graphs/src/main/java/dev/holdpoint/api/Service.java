package dev.holdpoint.api;

/** Life-cycle hooks, called when the server starts and stops. Commands that only inspect agents call neither. */
public interface Service {
    /** Must return promptly. Start a thread for any slow work. */
    default void start() {}

    default void stop() {}
}
