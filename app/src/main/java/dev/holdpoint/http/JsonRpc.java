package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import org.jspecify.annotations.Nullable;

/** The messages and the standard error codes of JSON-RPC 2.0. */
public final class JsonRpc {
    public static final int PARSE = -32_700;
    public static final int INVALID_REQUEST = -32_600;
    public static final int NO_METHOD = -32_601;
    public static final int INVALID_PARAMS = -32_602;
    public static final int INTERNAL = -32_603;

    private JsonRpc() {}

    /** {@code member} is {@code result} or {@code error}. */
    public static ObjectNode response(@Nullable JsonNode id, String member, ObjectNode value) {
        return message().<ObjectNode>set("id", id).set(member, value);
    }

    public static ObjectNode request(String id, String method, ObjectNode params) {
        return notification(method, params).put("id", id);
    }

    public static ObjectNode notification(String method, ObjectNode params) {
        return message().put("method", method).set("params", params);
    }

    private static ObjectNode message() {
        return Json.object().put("jsonrpc", "2.0");
    }
}
