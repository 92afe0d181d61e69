package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A WebSocket to {@code /responses}. It holds every frame to the OpenAPI document. */
public final class ResponseSocketClient implements AutoCloseable {
    private static final HttpClient CLIENT = HttpClient.newHttpClient();
    private static final Set<String> LAST =
            Set.of("response.completed", "response.incomplete", "response.failed", "error");
    private static final int PATIENCE_SECONDS = 30;

    private final BlockingQueue<String> frames = new LinkedBlockingQueue<>();
    private final CompletableFuture<Integer> closeCode = new CompletableFuture<>();
    private final WebSocket socket;
    private volatile CompletableFuture<Void> pong = new CompletableFuture<>();

    /** The server did not open the socket. */
    public static final class Refused extends RuntimeException {
        public final int status;

        Refused(int status) {
            super("The handshake got a " + status);
            this.status = status;
        }
    }

    ResponseSocketClient(Api api) {
        WebSocket.Builder builder = CLIENT.newWebSocketBuilder();
        api.headers().forEach(builder::header);
        try {
            socket = builder.buildAsync(URI.create(api.url().replaceFirst("^http", "ws") + "/responses"), new Reader())
                    .join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof WebSocketHandshakeException refused)
                throw new Refused(refused.getResponse().statusCode());
            throw e;
        }
    }

    /** Sends a {@code response.create} in the form that {@link Api#json} takes, and does not wait. */
    @SuppressWarnings("AnnotateFormatMethod")
    public ResponseSocketClient create(String request, Object... values) {
        return send(Json.text(((ObjectNode) Api.json(request, values)).put("type", "response.create")));
    }

    public ResponseSocketClient send(String text) {
        socket.sendText(text, true).join();
        return this;
    }

    /** Begins a message, and does not end it. */
    public void sendPart(String text) {
        socket.sendText(text, false).join();
    }

    /** Waits until the server has read all that was sent. */
    public void awaitPong() {
        pong = new CompletableFuture<>();
        socket.sendPing(ByteBuffer.allocate(0)).join();
        pong.orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS).join();
    }

    /** The response that the request ends with. Fails on an error. */
    @SuppressWarnings("AnnotateFormatMethod")
    public JsonNode respond(String request, Object... values) {
        return create(request, values).response();
    }

    /** The last event of the next reply: one with a {@code response}, or an {@code error} with a {@code status}. */
    public JsonNode last() {
        return events().getLast();
    }

    public JsonNode response() {
        JsonNode last = last();
        assertThat(last.has("response")).as(last::toString).isTrue();
        return last.get("response");
    }

    /** The {@code error} object that the next reply ends with. */
    public JsonNode error(int status) {
        JsonNode last = last();
        assertThat(last.path("status").asInt()).as(last::toString).isEqualTo(status);
        return last.get("error");
    }

    /** The events of the next reply. */
    public List<JsonNode> events() {
        var events = new ArrayList<JsonNode>();
        do events.add(next());
        while (!LAST.contains(events.getLast().get("type").asText()));
        return events;
    }

    public JsonNode next() {
        try {
            String text = frames.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
            assertThat(text).as("the next frame").isNotNull();
            JsonNode frame = Json.parse(text).orElseThrow();
            OpenApi.checkSocketFrame(frame);
            return frame;
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Waits for the server to close the socket. */
    public int closeCode() {
        return closeCode.orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS).join();
    }

    /** Drops the connection, as a client that crashes does. */
    @Override
    public void close() {
        socket.abort();
    }

    private final class Reader implements WebSocket.Listener {
        private final StringBuilder text = new StringBuilder();

        @Override
        public CompletionStage<?> onText(WebSocket from, CharSequence piece, boolean last) {
            text.append(piece);
            if (last) {
                frames.add(text.toString());
                text.setLength(0);
            }
            from.request(1);
            return null;
        }

        @Override
        public CompletionStage<?> onPong(WebSocket from, ByteBuffer payload) {
            pong.complete(null);
            from.request(1);
            return null;
        }

        @Override
        public CompletionStage<?> onClose(WebSocket from, int code, String reason) {
            closeCode.complete(code);
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable error) {
            closeCode.completeExceptionally(error);
        }
    }
}
