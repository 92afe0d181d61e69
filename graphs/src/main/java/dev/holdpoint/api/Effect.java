package dev.holdpoint.api;

/** An action on the world. Its result is stored under its key, as JSON. */
@FunctionalInterface
public interface Effect<T> {
    /** The key is the same for every attempt at this step, and differs from every other step's. */
    T perform(String key) throws Exception;
}
