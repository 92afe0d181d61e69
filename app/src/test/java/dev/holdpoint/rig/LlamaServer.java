package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/** llama.cpp's own server, on loopback. */
public final class LlamaServer implements AutoCloseable {
    public static final int CONTEXT_TOKENS = 4_096;

    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final int port = Loopback.freePort();
    private final Child process;

    public record Exchange(String path, String request, int status, String answer) {}

    /** The file that LLAMA_SERVER names, or else the one on the PATH. */
    public static Optional<Path> program() {
        return Optional.ofNullable(System.getenv("LLAMA_SERVER"))
                .filter(name -> !name.isBlank())
                .map(Path::of)
                .or(() -> Stream.of(System.getenv("PATH").split(File.pathSeparator))
                        .map(folder -> Path.of(folder, "llama-server"))
                        .filter(Files::isExecutable)
                        .findFirst())
                .map(Path::toAbsolutePath);
    }

    public LlamaServer(Path program, byte[] model, Path folder) throws IOException {
        Path file = Files.write(Files.createTempFile(folder, "model", ".gguf"), model);
        String options = "--host 127.0.0.1 --port %d --offline --jinja --threads 1 --parallel 1 --ctx-size %d"
                .formatted(port, CONTEXT_TOKENS);
        List<String> command = Stream.concat(
                        Stream.of(program.toString(), "--model", file.toString()), Stream.of(options.split(" ")))
                .toList();
        process = new Child(command, Map.of("HOME", folder.toString()), folder);
    }

    public void awaitReady() {
        Wait.until(() -> {
            if (!process.handle().isAlive()) throw new AssertionError("llama-server ended:\n" + process.output());
            try {
                return send(request("/health")).statusCode() == 200;
            } catch (IOException notListeningYet) {
                return false;
            }
        });
    }

    /** A way in for one test, so that many can share the process. */
    public Recorder recorder() {
        return new Recorder();
    }

    /** Asks for a chat completion, with no Holdpoint in between. */
    public Exchange complete(JsonNode request) throws IOException {
        String path = "/v1/chat/completions";
        HttpResponse<byte[]> answer =
                send(request(path).POST(HttpRequest.BodyPublishers.ofByteArray(Json.bytes(request))));
        return new Exchange(path, request.toString(), answer.statusCode(), new String(answer.body(), UTF_8));
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path));
    }

    private HttpResponse<byte[]> send(HttpRequest.Builder request) throws IOException {
        try {
            return client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException(e);
        }
    }

    @Override
    public void close() {
        process.kill();
        client.close();
    }

    /** Relays requests to the server, and keeps each with its answer. */
    public final class Recorder implements AutoCloseable {
        private final List<Exchange> exchanges = new CopyOnWriteArrayList<>();
        private final AtomicBoolean denyNext = new AtomicBoolean();
        private final Loopback relay = new Loopback(this::forward);

        public String url() {
            return relay.url() + "/v1";
        }

        public List<Exchange> exchanges() {
            return List.copyOf(exchanges);
        }

        /** The next request gets a 401, and does not reach the server. */
        public void denyNext() {
            denyNext.set(true);
        }

        private void forward(HttpExchange exchange) throws IOException {
            try (exchange) {
                byte[] body = exchange.getRequestBody().readAllBytes();
                if (denyNext.getAndSet(false)) {
                    exchange.sendResponseHeaders(401, -1);
                    return;
                }
                String path = exchange.getRequestURI().toString();
                HttpResponse<byte[]> answer = send(request(path)
                        .header("Content-Type", "application/json")
                        .method(exchange.getRequestMethod(), HttpRequest.BodyPublishers.ofByteArray(body)));
                exchanges.add(new Exchange(
                        path, new String(body, UTF_8), answer.statusCode(), new String(answer.body(), UTF_8)));
                for (String name : List.of("Content-Type", "Server"))
                    answer.headers()
                            .firstValue(name)
                            .ifPresent(value -> exchange.getResponseHeaders().set(name, value));
                exchange.sendResponseHeaders(answer.statusCode(), 0);
                exchange.getResponseBody().write(answer.body());
            }
        }

        @Override
        public void close() {
            relay.close();
        }
    }
}
