package dev.holdpoint.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** An MCP server with one read-only tool, whose result has a given size. */
final class StandInTool implements HttpHandler {
    static final String NAME = "export";

    private final byte[] rows;
    /** How many results were sent whole. */
    final AtomicInteger results = new AtomicInteger();

    StandInTool(int bytes) {
        rows = Json.bytes(Map.of("content", List.of(Map.of("type", "text", "text", "row,1,2,3;".repeat(bytes / 10)))));
    }

    @Override
    public void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            JsonNode request = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .orElseGet(Json::object);
            if (!request.has("id")) {
                exchange.sendResponseHeaders(request.isEmpty() ? 405 : 202, -1);
                return;
            }
            String method = request.path("method").asText();
            byte[] result = switch (method) {
                case "initialize" ->
                    Json.bytes(Map.of(
                            "protocolVersion", request.at("/params/protocolVersion"),
                            "capabilities", Map.of("tools", Map.of()),
                            "serverInfo", Map.of("name", "stand-in", "version", "1")));
                case "tools/list" ->
                    Json.bytes(Map.of(
                            "tools",
                            List.of(Map.of(
                                    "name", NAME,
                                    "inputSchema", Map.of("type", "object"),
                                    "annotations", Map.of("readOnlyHint", true)))));
                case "tools/call" -> rows;
                default -> Json.bytes(Map.of());
            };
            byte[] start = ("{\"jsonrpc\":\"2.0\",\"id\":" + request.get("id") + ",\"result\":").getBytes(UTF_8);
            exchange.getResponseHeaders().add("Content-Type", "application/json");
            exchange.sendResponseHeaders(200, start.length + result.length + 1L);
            OutputStream out = exchange.getResponseBody();
            out.write(start);
            out.write(result);
            out.write('}');
            if (method.equals("tools/call")) results.incrementAndGet();
        }
    }
}
