package dev.holdpoint.tools;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.proxy.Proxies;
import io.modelcontextprotocol.client.McpClient;
import io.modelcontextprotocol.client.McpSyncClient;
import io.modelcontextprotocol.client.transport.HttpClientStreamableHttpTransport;
import io.modelcontextprotocol.spec.McpError;
import io.modelcontextprotocol.spec.McpSchema;
import io.modelcontextprotocol.spec.McpTransportSessionNotFoundException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A pool of sessions with one MCP server. Each session serves one request at a time, because when a session expires the SDK
 * drops its other requests in flight, with no way to tell whether they were executed.
 */
final class McpSessions {
    private static final Duration CONNECT = Duration.ofSeconds(10);
    private static final int MAX_IDLE = 16;

    private final URI url;
    private final Duration timeout;
    private final BlockingDeque<Session> idle = new LinkedBlockingDeque<>(MAX_IDLE);

    /**
     * How one request is sent, and its reply read.
     *
     * @param longestString the length at which each string of the reply is cut as it arrives
     */
    record Exchange(Map<String, String> headers, ReplyMeter meter, int longestString) {}

    private record Session(McpSyncClient client, AtomicReference<Exchange> latest) {}

    McpSessions(URI url, Duration timeout) {
        this.url = url;
        this.timeout = timeout;
    }

    /** Resends a request only if the server no longer knows the session, since the request then cannot have been executed. */
    <T> T ask(Exchange exchange, Function<McpSyncClient, T> request) {
        Session used = idle.pollFirst();
        if (used != null) {
            try {
                return askOn(used, exchange, request);
            } catch (RuntimeException e) {
                if (causesOf(e).stream().noneMatch(McpTransportSessionNotFoundException.class::isInstance)) throw e;
            }
        }
        return askOn(open(exchange), exchange, request);
    }

    static List<Throwable> causesOf(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(10)
                .toList();
    }

    private <T> T askOn(Session session, Exchange exchange, Function<McpSyncClient, T> request) {
        session.latest().set(exchange);
        boolean reusable = false;
        try {
            T reply = request.apply(session.client());
            reusable = true;
            return reply;
        } catch (McpError error) {
            reusable = session.client().isInitialized();
            throw error;
        } finally {
            if (!reusable || !idle.offerFirst(session)) session.client().close();
        }
    }

    /** The SDK opens the session at the first request. */
    private Session open(Exchange first) {
        var latest = new AtomicReference<>(first);
        var transport = HttpClientStreamableHttpTransport.builder(url.getScheme() + "://" + url.getRawAuthority())
                .endpoint((url.getRawPath().isEmpty() ? "/" : url.getRawPath())
                        + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()))
                .clientBuilder(FilteringHttpClient.builder(
                        HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1), () -> metered(latest)))
                .connectTimeout(CONNECT)
                // The meter refuses a reply first, and names the limit.
                .maxResponseSize(2 * (ReplyMeter.MAX_MEGABYTES << 20))
                .addHttpRequestCustomizer((request, _, _, _, _) -> Proxies.authorize(request, url))
                .addHttpRequestCustomizer((request, _, _, _, _) ->
                        requireNonNull(latest.get()).headers().forEach(request::setHeader));
        return new Session(
                McpClient.sync(new SingleSession(transport))
                        .clientInfo(McpSchema.Implementation.builder("holdpoint", "1")
                                .build())
                        .requestTimeout(timeout)
                        .initializationTimeout(CONNECT)
                        .build(),
                latest);
    }

    /** A session's stream of notifications outlives a request, so each piece counts towards the latest request. */
    private static FilteringHttpClient.Filter metered(AtomicReference<Exchange> latest) {
        var cutter = new JsonStringCutter();
        return (piece, length) -> {
            Exchange exchange = requireNonNull(latest.get());
            JsonStringCutter.Kept kept = cutter.cut(piece, length, exchange.longestString());
            exchange.meter().count(length, kept.bytes().length, kept.values());
            return kept.bytes();
        };
    }
}
