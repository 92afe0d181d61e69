package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.azure.core.http.HttpHeaderName;
import com.azure.core.http.HttpHeaders;
import com.azure.core.http.HttpRequest;
import com.azure.core.http.HttpResponse;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.json.Json;
import dev.holdpoint.model.ReplySize.Part;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Sends one request of Azure's SDK through {@link StreamingClient}. The SDK's own transport treats an error event as
 * success, mixes the arguments of interleaved tool calls, never closes the connection, and knows only some API versions.
 */
final class SdkExchange implements StreamingClient.Handler {
    private final StreamingClient client;
    private final Endpoint endpoint;
    private final Sinks.Many<ByteBuffer> chunks = Sinks.many().unicast().onBackpressureBuffer();
    private final ReplySize size = new ReplySize();
    /** The tool calls are held until the reply ends, so that the SDK never sees their fragments interleaved. */
    private ToolCallAssembler calls = new ToolCallAssembler(size);

    private @Nullable HttpRequest request;

    SdkExchange(StreamingClient client, Endpoint endpoint) {
        this.client = client;
        this.endpoint = endpoint;
    }

    Mono<HttpResponse> replyTo(HttpRequest given) {
        request = given;
        return Mono.just(new Streamed(given, chunks.asFlux()));
    }

    /** Sends the request, blocks until the reply has ended, and returns the failure, if any. */
    Optional<Throwable> send() {
        // If the SDK could not make a request, it has reported that itself.
        if (request == null) return Optional.empty();
        try {
            client.post(
                    endpoint.query().isEmpty() ? request.getUrl().toString() : endpoint.url("/chat/completions"),
                    Map.of("User-Agent", request.getHeaders().getValue(HttpHeaderName.USER_AGENT)),
                    request.getBodyAsBinaryData().toString(),
                    this);
        } catch (ModelException fault) {
            // Leave the SDK's stream open: completing it would report a success that races this failure.
            return Optional.of(fault);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Optional.of(e);
        }
        chunks.tryEmitComplete();
        return Optional.empty();
    }

    @Override
    public boolean accept(JsonNode chunk) {
        if (!chunk.has("choices")) return true;
        if (chunk.at("/choices/0/delta") instanceof ObjectNode delta) {
            size.add(
                    Part.TEXT,
                    delta.path("content").asText("").length()
                            + delta.path("refusal").asText("").length());
            size.add(Part.REASONING, delta.path("reasoning_content").asText("").length());
            if (delta.has("tool_calls")) delta.remove("tool_calls").forEach(calls::add);
        }
        if (chunk.at("/choices/0/finish_reason").isTextual()) releaseToolCalls();
        emit(chunk);
        return true;
    }

    @Override
    public long progress() {
        return size.total();
    }

    private void releaseToolCalls() {
        int index = 0;
        for (Message.ToolCall call : calls.calls()) {
            ObjectNode chunk = Json.object();
            chunk.putArray("choices")
                    .addObject()
                    .put("index", 0)
                    .putObject("delta")
                    .putArray("tool_calls")
                    .addObject()
                    .put("index", index++)
                    .put("id", call.id())
                    .put("type", "function")
                    .putObject("function")
                    .put("name", call.name())
                    .put("arguments", call.arguments());
            emit(chunk);
        }
        calls = new ToolCallAssembler(size);
    }

    private void emit(JsonNode chunk) {
        chunks.tryEmitNext(ByteBuffer.wrap(("data: " + Json.text(chunk) + "\n\n").getBytes(UTF_8)));
    }

    private static final class Streamed extends HttpResponse {
        private final HttpHeaders headers = new HttpHeaders().set(HttpHeaderName.CONTENT_TYPE, "text/event-stream");
        private final Flux<ByteBuffer> body;

        Streamed(HttpRequest request, Flux<ByteBuffer> body) {
            super(request);
            this.body = body;
        }

        @Override
        public int getStatusCode() {
            return 200;
        }

        @Override
        @SuppressWarnings("deprecation") // It is abstract.
        public String getHeaderValue(String name) {
            return headers.getValue(HttpHeaderName.fromString(name));
        }

        @Override
        public HttpHeaders getHeaders() {
            return headers;
        }

        @Override
        public Flux<ByteBuffer> getBody() {
            return body;
        }

        @Override
        public Mono<byte[]> getBodyAsByteArray() {
            return Mono.empty();
        }

        @Override
        public Mono<String> getBodyAsString() {
            return Mono.empty();
        }

        @Override
        public Mono<String> getBodyAsString(Charset charset) {
            return Mono.empty();
        }
    }
}
