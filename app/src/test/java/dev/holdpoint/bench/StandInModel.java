package dev.holdpoint.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Streams 64 tokens in OpenAI's form, or a value that fits the request's schema. */
final class StandInModel implements AutoCloseable {
    static final String FIRST_TOKEN = "reply-";

    private static final int TOKENS = 64;
    private static final int PACED_TOKENS = 300;
    private static final String CHUNK =
            "data: {\"id\":\"chatcmpl-1\",\"object\":\"chat.completion.chunk\",\"created\":1,\"model\":\"stand-in\",\"choices\":%s}\n\n";
    private static final byte[] FIRST = text(FIRST_TOKEN).getBytes(UTF_8);
    private static final byte[] REST = IntStream.range(1, TOKENS)
            .mapToObj(i -> text(" w" + i))
            .collect(Collectors.joining())
            .getBytes(UTF_8);
    private static final byte[] END = (CHUNK.formatted("[{\"index\":0,\"delta\":{},\"finish_reason\":\"stop\"}]")
                    + CHUNK.formatted(
                            "[],\"usage\":{\"prompt_tokens\":90,\"completion_tokens\":64,\"total_tokens\":154}")
                    + "data: [DONE]\n\n")
            .getBytes(UTF_8);

    private final HttpServer server =
            HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 8_192, "/", this::serve);
    /** Before the first token. */
    volatile Duration delay = Duration.ZERO;
    /** Between tokens. A reply with a pace has 300 of them. */
    volatile Duration pace = Duration.ZERO;
    /** Replies stop after their first token until this is complete. */
    volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);

    /** The reply to a prompt that offers tools and holds no tool's result, as {@code tool_calls}. Empty for text. */
    volatile List<?> toolCalls = List.of();

    StandInModel() throws IOException {
        server.setExecutor(Executors.newVirtualThreadPerTaskExecutor());
        server.start();
    }

    int port() {
        return server.getAddress().getPort();
    }

    String url() {
        return "http://127.0.0.1:" + port();
    }

    /** Serves another stand-in on the model's port. */
    void mount(String path, HttpHandler handler) {
        server.createContext(path, handler);
    }

    private static String text(String piece) {
        return CHUNK.formatted(
                "[{\"index\":0,\"delta\":{\"content\":" + Json.text(piece) + "},\"finish_reason\":null}]");
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            String request = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            if (delay.isPositive()) Thread.sleep(delay);
            exchange.getResponseHeaders().add("Content-Type", "text/event-stream");
            exchange.sendResponseHeaders(200, 0);
            OutputStream out = exchange.getResponseBody();
            if (request.contains("\"json_schema\"")) {
                out.write(text(fitting(Json.parse(request).orElseThrow().at("/response_format/json_schema/schema"))
                                .toString())
                        .getBytes(UTF_8));
            } else if (!toolCalls.isEmpty() && request.contains("\"tools\"") && !request.contains("\"tool_call_id\"")) {
                gate.join();
                out.write(CHUNK.formatted("[{\"index\":0,\"delta\":{\"tool_calls\":" + Json.text(toolCalls) + "}}]")
                        .getBytes(UTF_8));
            } else if (pace.isPositive()) {
                for (int i = 0; i < PACED_TOKENS; i++) {
                    out.write(i == 0 ? FIRST : text(" w" + i).getBytes(UTF_8));
                    out.flush();
                    Thread.sleep(pace);
                }
            } else {
                out.write(FIRST);
                if (!gate.isDone()) out.flush();
                gate.join();
                out.write(REST);
            }
            out.write(END);
        } catch (InterruptedException e) {
            throw new IOException(e);
        }
    }

    private static JsonNode fitting(JsonNode schema) {
        if (schema.has("enum")) return schema.at("/enum/0");
        return switch (schema.path("type").asText()) {
            case "string" -> Json.tree("text");
            case "array" -> Json.array().add(fitting(schema.get("items")));
            case "object" -> {
                ObjectNode value = Json.object();
                schema.get("properties").forEachEntry((name, member) -> value.set(name, fitting(member)));
                yield value;
            }
            default -> Json.tree(1);
        };
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
