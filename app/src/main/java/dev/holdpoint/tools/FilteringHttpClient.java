package dev.holdpoint.tools;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Proxy;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import reactor.adapter.JdkFlowAdapter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SynchronousSink;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Passes each response body through the cutter and the meter of an exchange, which may block. The MCP SDK reads a whole
 * reply into memory, and its HTTP client is the only place to see the bytes first. Serves only asynchronous requests whose
 * handlers stream the body, as the SDK's are.
 */
final class FilteringHttpClient extends HttpClient {
    private static final int PIECE = 16 << 10;

    private final HttpClient client;
    /** A session's stream of notifications outlives a request, so each piece counts towards the latest request. */
    private final Supplier<McpExchange> latest;

    private final Scheduler readers = Schedulers.fromExecutorService(Executors.newVirtualThreadPerTaskExecutor());

    private FilteringHttpClient(HttpClient client, Supplier<McpExchange> latest) {
        this.client = client;
        this.latest = latest;
    }

    /** The SDK takes a builder and not a client, so this one ignores its settings and wraps the given client. */
    static Builder builder(HttpClient client, Supplier<McpExchange> latest) {
        return (Builder) Proxy.newProxyInstance(
                FilteringHttpClient.class.getClassLoader(),
                new Class<?>[] {Builder.class},
                (self, method, arguments) -> switch (method.getName()) {
                    case "build" -> new FilteringHttpClient(client, latest);
                    case "equals", "hashCode", "toString" -> method.invoke(client, arguments);
                    default -> self;
                });
    }

    private <T> BodyHandler<T> filtered(HttpRequest request, BodyHandler<T> handler) {
        return info -> {
            if (request.method().equals("POST")) latest.get().status().set(info.statusCode());
            return BodySubscribers.mapping(BodySubscribers.ofInputStream(), in -> {
                var cutter = new JsonStringCutter();
                var piece = new byte[PIECE];
                Flux<List<ByteBuffer>> pieces =
                        Flux.using(() -> in, body -> Flux.generate(sink -> readNext(body, piece, cutter, sink)));
                BodySubscriber<T> subscriber = handler.apply(info);
                JdkFlowAdapter.publisherToFlowPublisher(pieces.subscribeOn(readers))
                        .subscribe(subscriber);
                return subscriber.getBody().toCompletableFuture().join();
            });
        };
    }

    /** An exception from the meter closes the connection. */
    private void readNext(
            InputStream body, byte[] piece, JsonStringCutter cutter, SynchronousSink<List<ByteBuffer>> sink) {
        try {
            for (int length = body.read(piece); length >= 0; length = body.read(piece)) {
                McpExchange exchange = latest.get();
                JsonStringCutter.Kept kept = cutter.cut(piece, length, exchange.longestString());
                exchange.meter().count(length, kept.bytes().length, kept.values());
                if (kept.bytes().length == 0) continue;
                sink.next(List.of(ByteBuffer.wrap(kept.bytes())));
                return;
            }
            sink.complete();
        } catch (IOException | InterruptedException e) {
            sink.error(e);
        }
    }

    @Override
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> handler) {
        throw new UnsupportedOperationException("The MCP SDK sends asynchronously.");
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> handler) {
        return new OriginRedirects(client).send(request, filtered(request, handler));
    }

    /** HTTP/1.1 has no pushes. */
    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> handler, PushPromiseHandler<T> pushes) {
        return sendAsync(request, handler);
    }

    @Override
    public Optional<CookieHandler> cookieHandler() {
        return client.cookieHandler();
    }

    @Override
    public Optional<Duration> connectTimeout() {
        return client.connectTimeout();
    }

    @Override
    public Redirect followRedirects() {
        return client.followRedirects();
    }

    @Override
    public Optional<ProxySelector> proxy() {
        return client.proxy();
    }

    @Override
    public SSLContext sslContext() {
        return client.sslContext();
    }

    @Override
    public SSLParameters sslParameters() {
        return client.sslParameters();
    }

    @Override
    public Optional<Authenticator> authenticator() {
        return client.authenticator();
    }

    @Override
    public Version version() {
        return client.version();
    }

    @Override
    public Optional<Executor> executor() {
        return client.executor();
    }
}
