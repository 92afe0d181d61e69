package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.thread.RequestException;

/** The status and body of a protocol's error replies. */
public interface ErrorFormat {
    /** The status for {@link RequestException.Kind#INVALID}, on which protocols differ. */
    int invalidStatus();

    default int statusOf(RequestException error) {
        return switch (error.kind()) {
            case INVALID -> invalidStatus();
            case UNSUPPORTED -> 400;
            case UNAUTHENTICATED -> 401;
            case FORBIDDEN -> 403;
            case NOT_FOUND -> 404;
            case CONFLICT -> 409;
            case TOO_LARGE -> 413;
            case TOO_OFTEN -> 429;
            case RUN_FAILED -> 502;
            case UNAVAILABLE -> 503;
        };
    }

    /** The value of {@code Retry-After}, for a 429 or a 503. */
    static String retryAfter(RequestException error) {
        return Long.toString(error.retryAfter().toSeconds() + 1);
    }

    JsonNode body(RequestContext request, int status, RequestException error);

    /** The {@code WWW-Authenticate} header of a 401. */
    default String challenge(RequestContext request) {
        return "Bearer";
    }
}
