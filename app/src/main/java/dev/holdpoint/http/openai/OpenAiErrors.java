package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.ErrorFormat;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.util.Set;

/** {@code {"error": {...}}}, with the fields and headers that Foundry adds. */
public final class OpenAiErrors implements ErrorFormat {
    private static final String INVALID_REQUEST = "invalid_request_error";
    private static final Set<String> PLAIN_CODES =
            Set.of("not_found", "no_route", "invalid_value", "missing", "json_invalid");
    private static final int MAX_DETAIL_LENGTH = 2_000;

    @Override
    public int invalidStatus() {
        return 400;
    }

    /** The error object, without what only an HTTP reply has. */
    public static ObjectNode detail(int status, RequestException error) {
        ObjectNode json = Json.object()
                .put("message", error.getMessage())
                .put("type", status < 500 ? INVALID_REQUEST : "server_error")
                .put("param", error.field().isEmpty() ? null : error.field())
                .put("code", PLAIN_CODES.contains(error.code()) ? INVALID_REQUEST : error.code());
        if (error.kind() == RequestException.Kind.INVALID && !error.field().isEmpty()) {
            json.putArray("details")
                    .addObject()
                    .put("code", "invalid_value")
                    .put("param", "$." + error.field())
                    .put("message", error.getMessage());
        }
        return json;
    }

    @Override
    public JsonNode body(RequestContext request, int status, RequestException error) {
        ObjectNode json = detail(status, error);
        json.putObject("additionalInfo").put("request_id", request.requestId());
        boolean platform = status >= 500 && error.kind() != RequestException.Kind.RUN_FAILED;
        request.setHeader("x-platform-error-source", platform ? "platform" : status < 500 ? "user" : "upstream");
        if (platform) {
            request.setHeader(
                    "x-platform-error-detail",
                    Text.shorten(error.getMessage(), MAX_DETAIL_LENGTH).replaceAll("[^ -~]", "?"));
        }
        return Json.object().set("error", json);
    }
}
