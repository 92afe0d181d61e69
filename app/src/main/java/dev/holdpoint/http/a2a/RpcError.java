package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;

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
        return reply(request, "error", Json.object().put("code", code).put("message", getMessage()));
    }

    /** A JSON-RPC response. {@code member} is {@code result} or {@code error}. */
    static ObjectNode reply(JsonNode request, String member, ObjectNode value) {
        return JsonRpc.response(request.get("id"), member, value);
    }
}
