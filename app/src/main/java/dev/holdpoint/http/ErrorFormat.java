package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.thread.RequestException;

/** The status and body of a protocol's error replies. */
public interface ErrorFormat {
    /** The status for {@link RequestException.Kind#INVALID}, on which protocols differ. */
    int invalidStatus();

    JsonNode body(RequestContext request, int status, RequestException error);

    /** The {@code WWW-Authenticate} header of a 401. */
    default String challenge(RequestContext request) {
        return "Bearer";
    }
}
