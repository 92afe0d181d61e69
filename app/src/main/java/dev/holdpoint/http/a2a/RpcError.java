package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.util.Map;

/** A JSON-RPC error, with A2A's codes. */
final class RpcError extends RuntimeException {
    static final int INVALID_REQUEST = JsonRpc.INVALID_REQUEST;
    static final int NO_METHOD = JsonRpc.NO_METHOD;
    static final int NOT_CANCELABLE = -32_002;
    static final int NO_PUSH = -32_003;
    static final int UNSUPPORTED = -32_004;
    static final int CONTENT_TYPE = -32_005;
    static final int VERSION = -32_009;
    private static final int PARSE = JsonRpc.PARSE;
    private static final int INVALID_PARAMS = JsonRpc.INVALID_PARAMS;
    private static final int INTERNAL = JsonRpc.INTERNAL;
    private static final int NO_TASK = -32_001;

    /** A2A requires its own errors to carry their names too. */
    private static final Map<Integer, String> REASONS = Map.of(
            NO_TASK, "TASK_NOT_FOUND",
            NOT_CANCELABLE, "TASK_NOT_CANCELABLE",
            NO_PUSH, "PUSH_NOTIFICATION_NOT_SUPPORTED",
            UNSUPPORTED, "UNSUPPORTED_OPERATION",
            CONTENT_TYPE, "CONTENT_TYPE_NOT_SUPPORTED",
            VERSION, "VERSION_NOT_SUPPORTED");

    private final int code;

    RpcError(int code, String message) {
        super(message, null, false, false);
        this.code = code;
    }

    /**
     * Whether this is a JSON-RPC error, sent with status 200. Other errors keep their HTTP status, which clients and
     * proxies act on.
     */
    static boolean isMethodError(RequestException error) {
        return of(error).code != INTERNAL;
    }

    static RpcError of(RequestException error) {
        return new RpcError(
                switch (error.kind()) {
                    case INVALID ->
                        error.code().equals("json_invalid")
                                ? PARSE
                                : error.field().startsWith("params")
                                                || error.field().equals("input")
                                                || error.field().startsWith("structured")
                                        ? INVALID_PARAMS
                                        : INVALID_REQUEST;
                    case UNSUPPORTED -> INVALID_PARAMS;
                    case NOT_FOUND -> NO_TASK;
                    case CONFLICT -> UNSUPPORTED;
                    case UNAUTHENTICATED, FORBIDDEN, TOO_LARGE, TOO_OFTEN, RUN_FAILED, UNAVAILABLE -> INTERNAL;
                },
                error.getMessage());
    }

    ObjectNode replyTo(JsonNode request) {
        ObjectNode error = Json.object().put("code", code).put("message", getMessage());
        String reason = REASONS.get(code);
        if (reason != null)
            error.putArray("data")
                    .addObject()
                    .put("@type", "type.googleapis.com/google.rpc.ErrorInfo")
                    .put("reason", reason)
                    .put("domain", "a2a-protocol.org");
        return reply(request, "error", error);
    }

    static boolean isId(JsonNode id) {
        return id.isTextual() || id.isNumber();
    }

    /** A JSON-RPC response. {@code member} is {@code result} or {@code error}. */
    static ObjectNode reply(JsonNode request, String member, ObjectNode value) {
        return JsonRpc.response(isId(request.path("id")) ? request.get("id") : null, member, value);
    }
}
