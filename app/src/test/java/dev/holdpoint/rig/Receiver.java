package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

/** A webhook's other end. It keeps what it is sent. */
public final class Receiver implements AutoCloseable {
    /** As a status: take the request, and never answer it. */
    public static final int SILENCE = 0;

    private final Queue<Integer> statuses = new ConcurrentLinkedQueue<>();
    private final List<Received> received = new CopyOnWriteArrayList<>();
    private final Loopback server;

    public Receiver() {
        this(0);
    }

    public Receiver(int port) {
        server = new Loopback(this::serve, null, port);
    }

    public record Received(String path, Headers headers, String text, ByteBuffer bytes) {
        public JsonNode json() {
            return Json.parse(text).orElseThrow();
        }
    }

    /** The next requests get these statuses, and later ones 200. */
    public Receiver answering(Integer... next) {
        statuses.addAll(List.of(next));
        return this;
    }

    public String url() {
        return server.url();
    }

    public List<Received> received() {
        return List.copyOf(received);
    }

    public List<Received> await(int count) {
        return Wait.until(this::received, all -> all.size() >= count);
    }

    private void serve(HttpExchange exchange) throws IOException {
        Integer status = statuses.poll();
        byte[] body = exchange.getRequestBody().readAllBytes();
        received.add(new Received(
                exchange.getRequestURI().getPath(),
                exchange.getRequestHeaders(),
                new String(body, UTF_8),
                ByteBuffer.wrap(body)));
        if (status != null && status == SILENCE) return;
        exchange.sendResponseHeaders(status == null ? 200 : status, -1);
        exchange.close();
    }

    @Override
    public void close() {
        server.close();
    }
}
