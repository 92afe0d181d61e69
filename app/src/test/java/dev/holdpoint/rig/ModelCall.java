package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** One request to the fake model, and the means to answer it. */
public final class ModelCall {
    public static final int INPUT_TOKENS = 10;
    public static final int OUTPUT_TOKENS = 5;

    private final HttpExchange exchange;
    private final JsonNode body;
    private final CountDownLatch released = new CountDownLatch(1);
    private boolean streaming;
    private volatile boolean hungUp;

    ModelCall(HttpExchange exchange, JsonNode body) {
        this.exchange = exchange;
        this.body = body;
    }

    public JsonNode body() {
        return body;
    }

    public String uri() {
        return exchange.getRequestURI().toString();
    }

    public String header(String name) {
        return exchange.getRequestHeaders().getFirst(name);
    }

    /** Each message as "role: content". */
    public List<String> messages() {
        return body.path(body.has("messages") ? "messages" : "input")
                .valueStream()
                .map(message -> message.get("role").asText() + ": "
                        + message.path("content").asText(""))
                .toList();
    }

    /** Lets a held reply go on. */
    public List<String> toolResults() {
        return messages().stream()
                .filter(message -> message.startsWith("tool: "))
                .map(message -> message.substring("tool: ".length()))
                .toList();
    }

    public void release() {
        released.countDown();
    }

    public void awaitHangUp() {
        Wait.until(() -> hungUp);
    }

    /** Comments keep flowing meanwhile, since only a write shows that the caller has gone. */
    void hold() throws IOException, InterruptedException {
        while (!released.await(50, TimeUnit.MILLISECONDS)) write(": waiting\n\n");
    }

    public void holdInSilence() throws InterruptedException {
        released.await();
    }

    public void refuse(int status, String json, Map<String, String> headers) throws IOException {
        headers.forEach(exchange.getResponseHeaders()::add);
        exchange.sendResponseHeaders(status, 0);
        exchange.getResponseBody().write(json.getBytes(UTF_8));
    }

    public void text(String piece) throws IOException {
        delta(Map.of("content", piece));
    }

    public void delta(Object delta) throws IOException {
        chunk(Json.text(Map.of("choices", List.of(Map.of("index", 0, "delta", delta)))));
    }

    /** Ends as Azure does: the reason, an annotation with no delta, and the usage with no choices. */
    public void finish(String reason) throws IOException {
        chunk("{\"choices\":[{\"index\":0,\"delta\":{},\"finish_reason\":\"" + reason + "\"}]}");
        chunk("{\"choices\":[{\"index\":0,\"finish_reason\":null,\"content_filter_results\":{}}]}");
        chunk(Json.text(Map.of(
                "choices",
                List.of(),
                "usage",
                Map.of(
                        "prompt_tokens",
                        INPUT_TOKENS,
                        "completion_tokens",
                        OUTPUT_TOKENS,
                        "total_tokens",
                        INPUT_TOKENS + OUTPUT_TOKENS,
                        "prompt_tokens_details",
                        Map.of("cached_tokens", 2)))));
        chunk("[DONE]");
    }

    /** JSON with single quotes in place of double ones. */
    public void event(String template, Object... values) throws IOException {
        chunk(Api.json(template, values).toString());
    }

    public void chunk(String data) throws IOException {
        write("data: " + data + "\n\n");
    }

    private void write(String text) throws IOException {
        try {
            if (!streaming) {
                streaming = true;
                exchange.getResponseHeaders().add("Content-Type", "text/event-stream");
                exchange.sendResponseHeaders(200, 0);
                chunk("{\"id\":\"\",\"model\":\"\",\"created\":0,\"choices\":[],\"prompt_filter_results\":[]}");
            }
            exchange.getResponseBody().write(text.getBytes(UTF_8));
            exchange.getResponseBody().flush();
        } catch (IOException e) {
            hungUp = true;
            throw e;
        }
    }
}
