package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.ModelException;
import dev.langchain4j.http.client.HttpClientBuilder;
import dev.langchain4j.http.client.SuccessfulHttpResponse;
import dev.langchain4j.http.client.sse.ServerSentEvent;
import dev.langchain4j.http.client.sse.ServerSentEventContext;
import dev.langchain4j.http.client.sse.ServerSentEventListener;
import dev.langchain4j.http.client.sse.ServerSentEventParser;
import dev.langchain4j.http.client.sse.ServerSentEventParsingHandle;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Optional;

/**
 * langchain4j's HTTP client, reading each reply on its caller's virtual thread. The stock one reads on the common pool,
 * which caps it at 257 streams, and neither times out in mid-reply nor shows {@code retry-after-ms}.
 */
final class Transport implements dev.langchain4j.http.client.HttpClient, HttpClientBuilder {
    private final Duration silence;
    private final Faults faults;
    private final Connections connections;

    Transport(Duration silence, Faults faults) {
        this.silence = silence;
        this.faults = faults;
        this.connections = new Connections(silence, faults);
    }

    @Override
    public void execute(
            dev.langchain4j.http.client.HttpRequest request,
            ServerSentEventParser parser,
            ServerSentEventListener listener) {
        var headers = new HashMap<String, String>();
        request.headers().forEach((name, values) -> headers.put(name, String.join(",", values)));
        try {
            var _ = connections.post(
                    request.url(), headers, request.body().getBytes(UTF_8), body -> relay(body, listener));
            listener.onClose();
        } catch (ModelException fault) {
            listener.onError(fault);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            listener.onError(e);
        }
    }

    /** Returns whether it read to the end. */
    private boolean relay(InputStream body, ServerSentEventListener listener) throws IOException {
        listener.onOpen(SuccessfulHttpResponse.builder().statusCode(200).build());
        var handle = new Handle();
        var context = new ServerSentEventContext(handle);
        var events = new EventReader(body);
        try {
            for (ServerSentEvent event = events.next(); event != null && !handle.isCancelled(); event = events.next()) {
                Optional<ModelException> fault = faults.ofFrame(event.event(), event.data());
                if (fault.isPresent()) throw fault.get();
                listener.onEvent(event, context);
            }
            return !handle.isCancelled();
        } catch (IOException e) {
            if (e instanceof SocketTimeoutException || Thread.currentThread().isInterrupted()) throw e;
            throw Faults.brokenStream();
        }
    }

    private static final class Handle implements ServerSentEventParsingHandle {
        private volatile boolean cancelled;

        @Override
        public void cancel() {
            cancelled = true;
        }

        @Override
        public boolean isCancelled() {
            return cancelled;
        }
    }

    @Override
    public SuccessfulHttpResponse execute(dev.langchain4j.http.client.HttpRequest request) {
        throw new UnsupportedOperationException("Every model call streams.");
    }

    // langchain4j asks a builder for its client, and offers it default time-outs, which ours replace.

    @Override
    public Transport build() {
        return this;
    }

    @Override
    public Duration connectTimeout() {
        return silence;
    }

    @Override
    public Transport connectTimeout(Duration ignored) {
        return this;
    }

    @Override
    public Duration readTimeout() {
        return silence;
    }

    @Override
    public Transport readTimeout(Duration ignored) {
        return this;
    }
}
