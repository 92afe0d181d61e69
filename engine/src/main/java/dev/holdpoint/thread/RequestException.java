package dev.holdpoint.thread;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/** A request that was rejected or could not be served. Each protocol maps it to its own error format. */
public final class RequestException extends RuntimeException {
    public enum Kind {
        /** A value is wrong. */
        INVALID,
        /** A name that the request chose is not served here. */
        UNSUPPORTED,
        UNAUTHENTICATED,
        FORBIDDEN,
        NOT_FOUND,
        /** The thread is not in a state to take the request. */
        CONFLICT,
        TOO_LARGE,
        TOO_OFTEN,
        /** The run failed, on a route whose reply cannot show a failed run. */
        RUN_FAILED,
        /** Temporary, so the caller should retry. A change that failed this way may still have been stored. */
        UNAVAILABLE
    }

    private final Kind kind;
    private final String code;
    private final String field;
    private final Duration retryAfter;

    /** {@code field} is a dotted path into the request, or empty. */
    public RequestException(Kind kind, String code, String field, String message) {
        this(kind, code, field, message, Duration.ZERO);
    }

    private RequestException(Kind kind, String code, String field, String message, Duration retryAfter) {
        super(message, null, false, false);
        this.retryAfter = retryAfter;
        this.kind = kind;
        this.code = code;
        this.field = field;
    }

    public static RequestException invalid(String field, String message) {
        return new RequestException(Kind.INVALID, "invalid_value", field, message);
    }

    public static RequestException notFound(String what) {
        return new RequestException(Kind.NOT_FOUND, "not_found", "", "There is no such " + what + ".");
    }

    public static RequestException tooOften(String message, Duration retryAfter) {
        return new RequestException(Kind.TOO_OFTEN, "rate_limit_exceeded", "", message, retryAfter);
    }

    public static RequestException conflict(String code, String message) {
        return new RequestException(Kind.CONFLICT, code, "", message);
    }

    public static RequestException unavailable(String code, String message) {
        return new RequestException(Kind.UNAVAILABLE, code, "", message);
    }

    /** For a request that was waiting on its turn when the server stopped. */
    public static RequestException leftRunning() {
        return unavailable("shutting_down", "This server is shutting down. The run goes on without it.");
    }

    /** The same error, with the field renamed to a protocol's own name for it. */
    public RequestException at(String protocolField) {
        return new RequestException(kind, code, protocolField, getMessage(), retryAfter);
    }

    RequestException withMessage(String message) {
        return new RequestException(kind, code, field, message, retryAfter);
    }

    public Duration retryAfter() {
        return retryAfter;
    }

    public Kind kind() {
        return kind;
    }

    public String code() {
        return code;
    }

    public String field() {
        return field;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
