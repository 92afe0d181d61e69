package dev.holdpoint.api;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A model call that gave no reply. */
public final class ModelException extends RunFailure {
    /** The code for a prompt that is too long for the model. The server then shortens the conversation, and tries again. */
    public static final String CONTEXT_LENGTH_EXCEEDED = "context_length_exceeded";

    private final @Nullable Duration retryAfter;

    private ModelException(String code, String message, @Nullable Duration retryAfter) {
        super(code, message);
        this.retryAfter = retryAfter;
    }

    /** A permanent failure, which a retry would not fix. */
    public static ModelException lasting(String code, String message) {
        return new ModelException(code, message, null);
    }

    /** A transient failure. A retry may succeed after at least {@code retryAfter}. */
    public static ModelException passing(String code, String message, Duration retryAfter) {
        return new ModelException(code, message, retryAfter);
    }

    /** How long to wait before a retry. Empty for a permanent failure. */
    public Optional<Duration> retryAfter() {
        return Optional.ofNullable(retryAfter);
    }
}
