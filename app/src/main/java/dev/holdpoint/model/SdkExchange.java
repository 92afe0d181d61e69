package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.azure.core.http.HttpHeaderName;
import com.azure.core.http.HttpHeaders;
import com.azure.core.http.HttpRequest;
import com.azure.core.http.HttpResponse;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.langchain4j.http.client.HttpMethod;
import dev.langchain4j.http.client.sse.DefaultServerSentEventParser;
import dev.langchain4j.http.client.sse.ServerSentEvent;
import dev.langchain4j.http.client.sse.ServerSentEventListener;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Carries one of the Azure SDK's requests over our transport. Left to itself the SDK takes an error frame for success, mixes
 * the arguments of interleaved tool calls, never hangs up, and knows only some API versions.
 */
final class SdkExchange implements ServerSentEventListener {
    private final Transport transport;
    private final Endpoint endpoint;
    private final Sinks.Many<ByteBuffer> chunks = Sinks.many().unicast().onBackpressureBuffer();
    /** Each call's fragments, by its index, held back until all have come. */
    private final Map<Integer, List<JsonNode>> fragments = new TreeMap<>();

    private @Nullable HttpRequest request;
    private @Nullable Throwable failure;

    SdkExchange(Transport transport, Endpoint endpoint) {
        this.transport = transport;
        this.endpoint = endpoint;
    }

    Mono<HttpResponse> replyTo(HttpRequest given) {
        request = given;
        return Mono.just(new Streamed(given, chunks.asFlux()));
    }

    /** Blocks until the reply has ended, and returns why it is not whole, if it is not. */
    Optional<Throwable> carry() {
        // If the SDK could not make a request, it has reported that itself.
        if (request == null) return Optional.empty();
        String url = request.getUrl().toString();
        String version = endpoint.query().get("api-version");
        var builder = dev.langchain4j.http.client.HttpRequest.builder()
                .method(HttpMethod.POST)
                .url(
                        version == null
                                ? url
                                : url.replaceFirst("\\?.*", "") + "?api-version=" + URLEncoder.encode(version, UTF_8))
                .addHeader("Content-Type", "application/json")
                .addHeader("User-Agent", request.getHeaders().getValue(HttpHeaderName.USER_AGENT))
                .body(request.getBodyAsBinaryData().toString());
        endpoint.headers().get().forEach((name, value) -> builder.addHeader(name, value));
        transport.execute(builder.build(), new DefaultServerSentEventParser(), this);
        // A failed stream is left open, since its end would race the failure with a success.
        if (failure == null) chunks.tryEmitComplete();
        return Optional.ofNullable(failure);
    }

    @Override
    public void onEvent(ServerSentEvent event) {
        JsonNode chunk = Json.parse(event.data()).orElseGet(Json::object);
        if (!chunk.has("choices")) return;
        if (chunk.at("/choices/0/delta") instanceof ObjectNode delta && delta.has("tool_calls")) {
            delta.remove("tool_calls")
                    .forEach(call -> fragments
                            .computeIfAbsent(call.path("index").asInt(), _ -> new ArrayList<>())
                            .add(call));
        }
        if (chunk.at("/choices/0/finish_reason").isTextual()) releaseToolCalls();
        pass(chunk);
    }

    private void releaseToolCalls() {
        fragments.values().stream().flatMap(List::stream).forEach(call -> {
            ObjectNode chunk = Json.object();
            chunk.putArray("choices")
                    .addObject()
                    .put("index", 0)
                    .putObject("delta")
                    .putArray("tool_calls")
                    .add(call);
            pass(chunk);
        });
        fragments.clear();
    }

    private void pass(JsonNode chunk) {
        chunks.tryEmitNext(ByteBuffer.wrap(("data: " + Json.text(chunk) + "\n\n").getBytes(UTF_8)));
    }

    @Override
    public void onError(Throwable cause) {
        if (failure == null) failure = cause;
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
