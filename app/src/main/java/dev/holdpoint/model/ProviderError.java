package dev.holdpoint.model;

import dev.holdpoint.api.ModelException;
import java.util.regex.Pattern;

/**
 * A provider's error response. It is the cause of the {@link ModelException} that callers see, and lets a model client
 * decide which change to the request would help.
 */
final class ProviderError extends Exception {
    private final int status;
    private final String details;

    /**
     * @param status the HTTP status, or 0 for an error inside a stream
     * @param details the error's code, type, parameter and message. They may quote a prompt, so they are matched and never shown
     */
    ProviderError(int status, String details) {
        super(null, null, false, false);
        this.status = status;
        this.details = details;
    }

    int status() {
        return status;
    }

    boolean mentions(Pattern words) {
        return words.matcher(details).find();
    }

    /** Whether the provider rejected the request permanently, with an error that matches the pattern. */
    static boolean refused(ModelException fault, Pattern words) {
        return fault.retryAfter().isEmpty()
                && !fault.code().equals(ModelException.CONTEXT_LENGTH_EXCEEDED)
                && fault.getCause() instanceof ProviderError error
                && error.mentions(words);
    }
}
