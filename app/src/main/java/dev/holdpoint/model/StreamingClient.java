package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Posts a request to a provider, and reads its stream of JSON events on the caller's virtual thread. langchain4j's own
 * client reads on the common pool, which caps it at 257 streams, and neither times out in mid-reply nor shows
 * {@code retry-after-ms}.
 */
final class StreamingClient {
    /** The part of the heap that the large events of this client's streams may take together. */
    private static final int HEAP_SHARE = 32;

    private final Pool largeEvents = new Pool(Runtime.getRuntime().maxMemory() / HEAP_SHARE);
    private final SharedTimer timer = new SharedTimer();

    /** Bound while a thread reads a reply. A pooled socket serves many replies, and finds its current one here. */
    private final ScopedValue<ReadPacing> pacing = ScopedValue.newInstance();

    private final Duration silence;
    private final Endpoint endpoint;
    private final Faults faults;
    private final Connections connections;

    interface Handler {
        /** Returns false if the reply has ended, so that the rest of the stream need not be read. */
        boolean accept(JsonNode event);

        /** Takes an event that needs no tree. Returns false if it must go to {@link #accept} instead. */
        default boolean acceptUnparsed(String event) {
            return false;
        }

        /** A number that grows whenever an event adds to the reply. */
        long progress();
    }

    StreamingClient(Endpoint endpoint, Duration silence) {
        this.endpoint = endpoint;
        this.silence = silence;
        this.faults = new Faults(endpoint.key());
        this.connections = new Connections(silence, faults, this::pause);
    }

    void post(String path, JsonNode request, Handler handler) throws InterruptedException {
        post(endpoint.url(path), Map.of(), request.toString(), handler);
    }

    /** Every failure, including an error event in the stream, is a ModelException. */
    void post(String url, Map<String, String> moreHeaders, String json, Handler handler) throws InterruptedException {
        var headers = new HashMap<>(endpoint.headers().get());
        headers.putAll(moreHeaders);
        // Encoding from a String replaces half a surrogate pair, which would make a strict JSON parser refuse the
        // request.
        var _ = connections.post(
                url,
                headers,
                json.getBytes(UTF_8),
                body -> ScopedValue.where(pacing, new ReadPacing(timer::now)).call(() -> read(body, handler)));
    }

    private void pause() throws InterruptedException {
        OptionalLong until = pacing.isBound() ? pacing.get().resumeAt() : OptionalLong.empty();
        if (until.isPresent()) timer.sleepUntil(until.getAsLong());
    }

    private boolean read(InputStream body, Handler handler) throws IOException {
        try (Pool.Account memory = largeEvents.open("")) {
            var events = new EventReader(body, memory, silence, InstantSource.system());
            for (EventReader.Event event = events.next(); event != null; event = events.next()) {
                if (event.data().isEmpty() || event.data().equals("[DONE]")) continue;
                long before = handler.progress();
                if (!pass(event, handler)) break;
                if (handler.progress() == before) continue;
                events.progressed();
                pacing.get().progressed(events.bytesRead());
            }
            return true;
        } catch (IOException e) {
            if (e instanceof SocketTimeoutException || Thread.currentThread().isInterrupted()) throw e;
            throw Faults.brokenStream();
        }
    }

    /** Returns false if the reply has ended. */
    private boolean pass(EventReader.Event event, Handler handler) {
        boolean namedError = "error".equals(event.name());
        if (!namedError && handler.acceptUnparsed(event.data())) return true;
        JsonNode data = Json.parse(event.data()).orElse(Json.tree(event.data()));
        if (namedError || isError(data)) throw faults.ofEvent(data);
        // Skipping an event that cannot be read would drop part of the reply.
        if (!data.isObject()) throw Faults.brokenStream();
        return handler.accept(data);
    }

    private static boolean isError(JsonNode event) {
        String type = event.path("type").asText();
        return event.hasNonNull("error")
                || event.path(0).hasNonNull("error")
                || type.equals("error")
                || type.equals("response.failed");
    }
}
