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
 * Passes each response body through a filter, which may block. The MCP SDK reads a whole reply into memory, and its HTTP
 * client is the only place to see the bytes first. Serves only handlers that stream the body, as the SDK's does.
 */
final class FilteringHttpClient extends HttpClient {
    private static final int PIECE = 16 << 10;

    private final HttpClient client;
    private final Supplier<Filter> filters;
    private final Scheduler readers = Schedulers.fromExecutorService(Executors.newVirtualThreadPerTaskExecutor());

    /** Filters one body. An exception closes the connection. */
    interface Filter {
        byte[] apply(byte[] piece, int length) throws InterruptedException;
    }

    private FilteringHttpClient(HttpClient client, Supplier<Filter> filters) {
        this.client = client;
        this.filters = filters;
    }

    /** The SDK takes a builder and not a client, so this one wraps what the given builder builds. */
    static Builder builder(Builder plain, Supplier<Filter> filters) {
        return (Builder) Proxy.newProxyInstance(
                FilteringHttpClient.class.getClassLoader(),
                new Class<?>[] {Builder.class},
                (self, method, arguments) -> switch (method.invoke(plain, arguments)) {
                    case HttpClient built -> new FilteringHttpClient(built, filters);
                    case Builder _ -> self;
                    case Object other -> other;
                });
    }

    private <T> BodyHandler<T> filtered(BodyHandler<T> handler) {
        return info -> BodySubscribers.mapping(BodySubscribers.ofInputStream(), in -> {
            Filter filter = filters.get();
            var piece = new byte[PIECE];
            Flux<List<ByteBuffer>> pieces =
                    Flux.using(() -> in, body -> Flux.generate(sink -> readNext(body, piece, filter, sink)));
            BodySubscriber<T> subscriber = handler.apply(info);
            JdkFlowAdapter.publisherToFlowPublisher(pieces.subscribeOn(readers)).subscribe(subscriber);
            return subscriber.getBody().toCompletableFuture().join();
        });
    }

    private static void readNext(
            InputStream body, byte[] piece, Filter filter, SynchronousSink<List<ByteBuffer>> sink) {
        try {
            for (int length = body.read(piece); length >= 0; length = body.read(piece)) {
                byte[] kept = filter.apply(piece, length);
                if (kept.length == 0) continue;
                sink.next(List.of(ByteBuffer.wrap(kept)));
                return;
            }
            sink.complete();
        } catch (IOException | InterruptedException e) {
            sink.error(e);
        }
    }

    @Override
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> handler)
            throws IOException, InterruptedException {
        return client.send(request, filtered(handler));
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> handler) {
        return client.sendAsync(request, filtered(handler));
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> handler, PushPromiseHandler<T> pushes) {
        return client.sendAsync(request, filtered(handler), pushes);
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
