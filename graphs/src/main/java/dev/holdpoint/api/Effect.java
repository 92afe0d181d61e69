package dev.holdpoint.api;

/** An action with an external side effect, such as sending an email. Its result is stored as JSON. */
@FunctionalInterface
public interface Effect<T> {
    /** {@code key} is an idempotency key: the same for every attempt at this step, and different for any other step. */
    T perform(String key) throws Exception;
}
