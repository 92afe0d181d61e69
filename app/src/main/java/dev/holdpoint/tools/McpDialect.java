package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;

/** The two requests that a toolbox makes, in one era of MCP. Results are JSON, since the SDK's eras share no types. */
interface McpDialect {
    JsonNode listTools(@Nullable String cursor, McpExchange exchange);

    /** Waits until the server answers or the thread is interrupted, since a person may be asked meanwhile. */
    JsonNode callTool(Call call, McpExchange exchange);

    /**
     * One round of a call.
     *
     * @param tool the tool as the server listed it
     * @param continuation the {@code inputResponses} and {@code requestState} of a later round, or nothing
     */
    record Call(JsonNode tool, ObjectNode arguments, ObjectNode continuation) {
        String name() {
            return tool.path("name").asText();
        }
    }
}
