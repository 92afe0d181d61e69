package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import org.jspecify.annotations.Nullable;

/** A JSON-RPC error, with the HTTP status that MCP gives it. */
final class McpError extends RuntimeException {
    private static final int HEADER_MISMATCH = -32_020;
    private static final int UNSUPPORTED_VERSION = -32_022;

    private final int status;
    private final int code;
    private final transient @Nullable ObjectNode data;

    McpError(int status, int code, String message) {
        this(status, code, message, null);
    }

    private McpError(int status, int code, String message, @Nullable ObjectNode data) {
        super(message, null, false, false);
        this.status = status;
        this.code = code;
        this.data = data;
    }

    static McpError headerMismatch(String header, String field) {
        return new McpError(400, HEADER_MISMATCH, "The header " + header + " must be given, and match " + field + ".");
    }

    static McpError unsupportedVersion(String requested) {
        return new McpError(
                400,
                UNSUPPORTED_VERSION,
                "This server speaks only these versions of MCP: " + String.join(", ", Revision.labels()) + ".",
                Json.object()
                        .put("requested", Text.shorten(requested, 80))
                        .set("supported", Json.tree(Revision.labels())));
    }

    static McpError of(int status, RequestException error) {
        int code = switch (error.kind()) {
            case INVALID ->
                error.code().equals("json_invalid")
                        ? JsonRpc.PARSE
                        : error.field().startsWith("params") ? JsonRpc.INVALID_PARAMS : JsonRpc.INVALID_REQUEST;
            case UNAVAILABLE, RUN_FAILED -> JsonRpc.INTERNAL;
            case UNSUPPORTED, UNAUTHENTICATED, FORBIDDEN, NOT_FOUND, CONFLICT, TOO_LARGE, TOO_OFTEN ->
                JsonRpc.INVALID_REQUEST;
        };
        return new McpError(status, code, error.getMessage(), Json.object().put("code", error.code()));
    }

    int status() {
        return status;
    }

    ObjectNode replyTo(JsonNode request) {
        ObjectNode error = Json.object().put("code", code).put("message", getMessage());
        if (data != null) error.set("data", data);
        JsonNode id = request.path("id");
        return JsonRpc.response(id.isTextual() || id.isNumber() ? id : null, "error", error);
    }
}
