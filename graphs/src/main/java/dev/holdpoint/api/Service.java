package dev.holdpoint.api;

/** Something that may have work of its own while a server runs. Commands that only read the agents call neither method. */
public interface Service {
    /** Must return at once, and leave what takes long to a thread. */
    default void start() {}

    default void stop() {}
}
