package dev.holdpoint.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.holdpoint.json.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;

/** The floor: the same requests and the same streamed model call, with no graph and no store. It runs as a process of its own. */
public final class Baseline {
    private static final String ENDED = "";

    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .executor(Executors.newVirtualThreadPerTaskExecutor())
            .build();
    private final Map<String, BlockingQueue<String>> runs = new ConcurrentHashMap<>();
    private final URI model;

    private Baseline(URI model) {
        this.model = model;
    }

    /** Its port, and the model's address. */
    public static void main(String[] arguments) throws IOException {
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[0]));
        HttpServer server = HttpServer.create(
                address, 8_192, "/", new Baseline(URI.create(arguments[1] + "/chat/completions"))::serve);
        server.setExecutor(Executors.newVirtualThreadPerTaskExecutor());
        server.start();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            JsonNode body = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .orElseGet(Json::object);
            String[] path = exchange.getRequestURI().getPath().split("/", -1);
            String id = path.length > 2 ? path[2] : UUID.randomUUID().toString();
            BlockingQueue<String> frames = runs.computeIfAbsent(id, _ -> new LinkedBlockingQueue<>());
            if (path.length > 2 && path[3].equals("stream")) {
                stream(frames, exchange);
                runs.remove(id);
                return;
            }
            if (path.length > 2)
                frames.addAll(List.of(frame("complete", Map.of("content", "Review accepted.")), ENDED));
            else
                Thread.startVirtualThread(
                        () -> review(body.at("/input/code_snippet").asText(), frames));
            byte[] reply = Json.bytes(Map.of("run_id", id));
            exchange.sendResponseHeaders(200, reply.length);
            exchange.getResponseBody().write(reply);
        } catch (InterruptedException e) {
            throw new IOException(e);
        }
    }

    private static void stream(BlockingQueue<String> frames, HttpExchange exchange)
            throws IOException, InterruptedException {
        exchange.sendResponseHeaders(200, 0);
        for (String frame = frames.take(); !frame.equals(ENDED); frame = frames.take()) {
            exchange.getResponseBody().write(frame.getBytes(UTF_8));
            if (frames.isEmpty()) exchange.getResponseBody().flush();
        }
    }

    private void review(String code, BlockingQueue<String> frames) {
        var review = new StringBuilder();
        var request = HttpRequest.newBuilder(model)
                .POST(HttpRequest.BodyPublishers.ofString(
                        Json.text(Map.of("stream", true, "messages", List.of(Map.of("content", code))))));
        try (var lines = new BufferedReader(new InputStreamReader(
                client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream())
                        .body(),
                UTF_8))) {
            int sent = 0;
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.startsWith("data: {"))
                    review.append(Json.parse(line.substring(6))
                            .orElseThrow()
                            .at("/choices/0/delta/content")
                            .asText());
                if (review.length() == sent || (sent > 0 && lines.ready())) continue;
                frames.add(frame("token", Map.of("content", review.substring(sent))));
                sent = review.length();
            }
            frames.add(frame("interrupted", Map.of("review", review.toString())));
        } catch (IOException | InterruptedException e) {
            frames.add(frame("error", Map.of()));
        } finally {
            frames.add(ENDED);
        }
    }

    private static String frame(String event, Map<String, String> data) {
        return "data: " + Json.text(Map.of("event", event, "data", data)) + "\n\n";
    }
}
