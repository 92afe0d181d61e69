package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.ModelException;
import dev.langchain4j.http.client.HttpClientBuilder;
import dev.langchain4j.http.client.SuccessfulHttpResponse;
import dev.langchain4j.http.client.sse.ServerSentEvent;
import dev.langchain4j.http.client.sse.ServerSentEventContext;
import dev.langchain4j.http.client.sse.ServerSentEventListener;
import dev.langchain4j.http.client.sse.ServerSentEventParser;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executors;

/**
 * langchain4j's HTTP client, reading each reply on its caller's virtual thread. The stock one reads on the common pool,
 * which caps it at 257 streams, and neither times out in mid-reply nor shows {@code retry-after-ms}.
 */
final class Transport implements dev.langchain4j.http.client.HttpClient, HttpClientBuilder {
    private static final Duration CONNECT = Duration.ofSeconds(10);
    private static final int LONGEST_ERROR_BODY = 16 * 1024;

    private final Duration silence;
    private final Faults faults;
    private final HttpClient client;

    Transport(Duration silence, Faults faults) {
        this.silence = silence;
        this.faults = faults;
        // HTTP/2 would put every call on one connection, with a provider's limit of about 100 streams.
        this.client = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(CONNECT)
                .executor(Executors.newVirtualThreadPerTaskExecutor())
                .build();
    }

    @Override
    public void execute(
            dev.langchain4j.http.client.HttpRequest request,
            ServerSentEventParser parser,
            ServerSentEventListener listener) {
        try {
            HttpResponse<InputStream> response = client.send(toJdk(request), _ -> new TimedBody(silence));
            try (InputStream body = response.body()) {
                if (response.statusCode() / 100 != 2) {
                    String text = new String(body.readNBytes(LONGEST_ERROR_BODY), UTF_8);
                    listener.onError(faults.ofStatus(response.statusCode(), response.headers(), text));
                    return;
                }
                listener.onOpen(SuccessfulHttpResponse.builder()
                        .statusCode(response.statusCode())
                        .build());
                parser.parse(body, new Guard(listener));
                listener.onClose();
            }
        } catch (IOException e) {
            listener.onError(faults.ofConnection(e, silence));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            listener.onError(e);
        }
    }

    private HttpRequest toJdk(dev.langchain4j.http.client.HttpRequest request) {
        HttpRequest.Builder builder = HttpRequest.newBuilder(URI.create(request.url()))
                .timeout(silence)
                .POST(HttpRequest.BodyPublishers.ofString(request.body()));
        request.headers().forEach((name, values) -> values.forEach(value -> builder.header(name, value)));
        return builder.build();
    }

    /** Names the faults of a stream that began well. */
    private final class Guard implements ServerSentEventListener {
        private final ServerSentEventListener listener;

        Guard(ServerSentEventListener listener) {
            this.listener = listener;
        }

        @Override
        public void onEvent(ServerSentEvent event, ServerSentEventContext context) {
            Optional<ModelException> fault = faults.ofFrame(event.event(), event.data());
            if (fault.isEmpty()) {
                listener.onEvent(event, context);
                return;
            }
            listener.onError(fault.get());
            context.parsingHandle().cancel();
        }

        @Override
        public void onError(Throwable failure) {
            listener.onError(
                    failure instanceof HttpTimeoutException timeout
                            ? faults.ofConnection(timeout, silence)
                            : Faults.brokenStream());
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
        return CONNECT;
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
