package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * How one request to an MCP server is sent, and its reply read.
 *
 * @param longestString the length at which each string of the reply is cut as it arrives
 * @param status the HTTP status of the latest reply, or 0. The SDK's exceptions do not all carry it
 * @param begun set once the server has asked for input, after which the request must never be sent again
 */
record McpExchange(
        Map<String, String> headers,
        ReplyMeter meter,
        int longestString,
        Asker asker,
        AtomicInteger status,
        AtomicBoolean begun) {
    /** Keeps the links and other fields of a reply whole, however short the agent wants its results. */
    static final int MIN_STRING_LENGTH = 16_384;

    /** Answers an {@code elicitation/create} that a server sends while the request is open. */
    interface Asker {
        Asker NOBODY = _ -> CompletableFuture.completedFuture(cancelled());

        CompletableFuture<JsonNode> ask(JsonNode params);

        static JsonNode cancelled() {
            return Json.object().put("action", "cancel");
        }
    }

    McpExchange(Map<String, String> headers, ReplyMeter meter, int longestString, Asker asker) {
        this(headers, meter, longestString, asker, new AtomicInteger(), new AtomicBoolean());
    }

    CompletableFuture<JsonNode> ask(JsonNode params) {
        begun.set(true);
        return asker.ask(params);
    }
}
