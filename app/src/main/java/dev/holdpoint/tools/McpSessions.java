package dev.holdpoint.tools;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.proxy.Proxies;
import io.modelcontextprotocol.client.McpAsyncClient;
import io.modelcontextprotocol.client.McpClient;
import io.modelcontextprotocol.client.transport.HttpClientStreamableHttpTransport;
import io.modelcontextprotocol.spec.McpError;
import io.modelcontextprotocol.spec.McpSchema;
import io.modelcontextprotocol.spec.McpTransportSessionNotFoundException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A pool of sessions with one MCP server of 2025-11-25 or earlier. Each session serves one request at a time, because when a
 * session expires the SDK drops its other requests in flight, with no way to tell whether they were executed. That also says
 * which call a request for input belongs to.
 */
final class McpSessions implements McpDialect {
    private static final int MAX_IDLE = 16;
    /** The SDK needs a limit, but a call's clock must stop while a person is asked, so {@link McpCalls} keeps it. */
    private static final Duration NO_LIMIT = Duration.ofDays(1);

    private final URI url;
    private final Duration timeout;
    private final Supplier<HttpClient> http;
    private final BlockingDeque<Session> idle = new LinkedBlockingDeque<>(MAX_IDLE);

    private record Session(McpAsyncClient client, AtomicReference<McpExchange> latest) {}

    McpSessions(URI url, Duration timeout, Supplier<HttpClient> http) {
        this.url = url;
        this.timeout = timeout;
        this.http = http;
    }

    @Override
    public JsonNode listTools(@Nullable String cursor, McpExchange exchange) {
        return ask(exchange, client -> client.listTools(cursor).timeout(timeout));
    }

    @Override
    public JsonNode callTool(Call call, McpExchange exchange) {
        // The values stay JSON, so that a decimal keeps its digits.
        var arguments = new LinkedHashMap<String, Object>();
        call.arguments().forEachEntry(arguments::put);
        var request = McpSchema.CallToolRequest.builder(call.name())
                .arguments(arguments)
                .build();
        return ask(exchange, client -> client.callTool(request));
    }

    /** Resends a request only if the server no longer knows the session, since the request then cannot have been executed. */
    private JsonNode ask(McpExchange exchange, Function<McpAsyncClient, Mono<?>> request) {
        Session used = idle.pollFirst();
        if (used != null) {
            try {
                return askOn(used, exchange, request);
            } catch (RuntimeException e) {
                if (exchange.begun().get() || !new McpFailure(e).has(McpTransportSessionNotFoundException.class))
                    throw e;
            }
        }
        return askOn(open(exchange), exchange, request);
    }

    private JsonNode askOn(Session session, McpExchange exchange, Function<McpAsyncClient, Mono<?>> request) {
        exchange.status().set(0);
        session.latest().set(exchange);
        boolean reusable = false;
        try {
            Object reply = requireNonNull(request.apply(session.client()).block());
            reusable = true;
            return McpJson.tree(reply);
        } catch (McpError error) {
            reusable = session.client().isInitialized();
            throw error;
        } finally {
            if (!reusable || !idle.offerFirst(session)) session.client().close();
        }
    }

    /** The SDK opens the session at the first request. */
    private Session open(McpExchange first) {
        var latest = new AtomicReference<>(first);
        Supplier<McpExchange> current = () -> requireNonNull(latest.get());
        var transport = HttpClientStreamableHttpTransport.builder(url.getScheme() + "://" + url.getRawAuthority())
                .endpoint((url.getRawPath().isEmpty() ? "/" : url.getRawPath())
                        + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()))
                .clientBuilder(FilteringHttpClient.builder(http.get(), current))
                .maxResponseSize(McpOverHttp.MAX_RESPONSE)
                .addHttpRequestCustomizer((request, _, _, _, _) -> Proxies.authorize(request, url))
                .addHttpRequestCustomizer(
                        (request, _, _, _, _) -> current.get().headers().forEach(request::setHeader));
        return new Session(
                McpClient.async(new SingleSession(transport))
                        .clientInfo(McpSchema.Implementation.builder("holdpoint", "1")
                                .build())
                        .capabilities(McpSchema.ClientCapabilities.builder()
                                .elicitation(true, true)
                                .build())
                        .elicitation(request -> elicit(current.get(), request))
                        .urlElicitation(request -> elicit(current.get(), request))
                        .requestTimeout(NO_LIMIT)
                        .initializationTimeout(McpOverHttp.CONNECT)
                        .build(),
                latest);
    }

    private static Mono<McpSchema.ElicitResult> elicit(McpExchange exchange, Object request) {
        return Mono.fromFuture(exchange.ask(McpJson.tree(request)), true)
                .map(answer -> McpJson.record(answer, McpSchema.ElicitResult.class));
    }

    void close() {
        for (Session session = idle.pollFirst(); session != null; session = idle.pollFirst())
            session.client().close();
    }
}
