package dev.holdpoint.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.holdpoint.config.Environment;
import dev.holdpoint.json.Json;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/**
 * Runs a typical workload on a private server, so that the JVM can record an AOT cache. Each class that it loads takes
 * about 8 KB of every server's memory, so it should load few that a server does not need.
 */
@CommandLine.Command(name = "rehearse", hidden = true)
final class RehearseCommand implements Callable<Integer> {
    private static final int ROUNDS = 300;
    private static final int CONCURRENCY = 8;
    private static final int TIMEOUT_MILLIS = 60_000;
    private static final String CHUNK =
            "data: {\"id\":\"1\",\"object\":\"chat.completion.chunk\",\"created\":1,\"model\":\"m\",\"choices\":[{\"index\":0,\"delta\":{\"content\":\" word\"},\"finish_reason\":%s}]%s}\n\n";

    private final Terminal terminal;

    RehearseCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Ignores the operator's settings, so that it never contacts their models or stores. */
    @Override
    public Integer call() throws IOException {
        terminal.logs().accept(Optional.empty());
        HttpServer model = HttpServer.create(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0, "/", RehearseCommand::reply);
        model.start();
        String address = "127.0.0.1:" + model.getAddress().getPort();
        var withModel = new Environment(Map.of(
                "OPENAI_BASE_URL", "http://" + address, "HOLDPOINT_MODEL", "m", "HOLDPOINT_WHOLE_PROMPTS", "true"));
        try (var offline = new PrivateServer(terminal, new Environment(Map.of()));
                var online = new PrivateServer(terminal, withModel)) {
            var _ = send(
                    offline,
                    "/responses",
                    Json.object().put("model", "support_agent").put("input", "Checkout is down"));
            var _ = IntStream.range(0, ROUNDS)
                    .boxed()
                    .gather(Gatherers.mapConcurrent(CONCURRENCY, _ -> exchange(online)))
                    .toList();
            loadRedisClient(address);
        } finally {
            model.stop(0);
        }
        return 0;
    }

    private static void reply(HttpExchange exchange) throws IOException {
        try (exchange) {
            exchange.getRequestBody().readAllBytes();
            exchange.sendResponseHeaders(200, 0);
            String last = CHUNK.formatted(
                    "\"stop\"", ",\"usage\":{\"prompt_tokens\":1,\"completion_tokens\":1,\"total_tokens\":2}");
            exchange.getResponseBody()
                    .write((CHUNK.formatted("null", "").repeat(63) + last + "data: [DONE]\n\n").getBytes(UTF_8));
        }
    }

    private static boolean exchange(PrivateServer server) {
        ObjectNode start = Json.object()
                .put("graph_id", "code_review")
                .set("input", Json.object().put("code_snippet", "x"));
        String run = "/runs/" + send(server, "/runs", start).path("run_id").asText();
        var _ = send(server, run + "/stream", null);
        var _ = send(server, run + "/resume?wait=10", Json.object().put("resume_value", "accept"));

        ObjectNode request =
                Json.object().put("model", "code_review").put("input", "x").put("stream", true);
        JsonNode paused = send(server, "/responses", request).at("/response/id");
        request.put("input", "accept").put("stream", false).set("previous_response_id", paused);
        return send(server, "/responses", request).has("id");
    }

    /** Returns the reply, or the last event of a stream. {@link Remote}'s client would load 900 classes more. */
    private static JsonNode send(PrivateServer server, String path, @Nullable JsonNode body) {
        try {
            URLConnection request = URI.create(server.url() + path).toURL().openConnection(Proxy.NO_PROXY);
            request.setReadTimeout(TIMEOUT_MILLIS);
            request.setRequestProperty("Authorization", "Bearer " + server.key());
            request.setRequestProperty("Content-Type", "application/json");
            request.setDoOutput(body != null);
            if (body != null) request.getOutputStream().write(Json.bytes(body));
            try (InputStream reply = request.getInputStream()) {
                return new String(reply.readAllBytes(), UTF_8)
                        .lines()
                        .filter(line -> line.startsWith("{") || line.startsWith("data: {"))
                        .reduce((_, later) -> later)
                        .flatMap(line -> Json.parse(line.substring(line.indexOf('{'))))
                        .orElseThrow();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Connects to the fake model's port. That fails, but only after most of the Redis client's classes have loaded. */
    private static void loadRedisClient(String address) {
        try {
            RedisStore.open(RedisOptions.of("redis://" + address)).close();
        } catch (StoreException expected) {
            // The port is not a Redis.
        }
    }
}
