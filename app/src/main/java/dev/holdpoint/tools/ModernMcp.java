package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import io.modelcontextprotocol.modern.McpSchema;
import io.modelcontextprotocol.modern.client.McpClient;
import io.modelcontextprotocol.modern.client.McpSyncClient;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** MCP 2026-07-28, which has no session. Each request gets a client of its own, so the SDK caches nothing across users. */
record ModernMcp(McpTransport transport, Duration timeout) implements McpDialect {
    static final String VERSION = "2026-07-28";

    /** Whether the server names this version. An old server may answer an unknown method with an empty result. */
    boolean isOffered(McpExchange exchange, Duration wait) {
        return McpJson.tree(client(exchange, wait).discover())
                .path("supportedVersions")
                .valueStream()
                .anyMatch(version -> version.asText().equals(VERSION));
    }

    @Override
    public JsonNode listTools(@Nullable String cursor, McpExchange exchange) {
        return McpJson.tree(client(exchange, timeout).tools().cursor(cursor).list());
    }

    @Override
    public JsonNode callTool(Call call, McpExchange exchange) {
        JsonNode answers = call.continuation().path("inputResponses");
        return McpJson.tree(client(exchange, timeout)
                .tool(McpJson.record(call.tool(), McpSchema.Tool.class))
                .arguments(McpJson.plain(call.arguments()))
                .inputResponses(answers.isEmpty() ? null : McpJson.plain(answers))
                .requestState(call.continuation().path("requestState").textValue())
                // The SDK declares a capability only if it has a handler, though callOnce calls none.
                .formElicitation(_ -> McpSchema.ElicitResult.decline())
                .urlElicitation(_ -> McpSchema.ElicitResult.decline())
                .callOnce());
    }

    private McpSyncClient client(McpExchange exchange, Duration wait) {
        return McpClient.sync(transport.modern(exchange))
                .clientInfo(McpSchema.Implementation.builder("holdpoint", "1").build())
                .roundTimeout(wait)
                .build();
    }
}
