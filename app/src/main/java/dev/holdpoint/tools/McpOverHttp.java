package dev.holdpoint.tools;

import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.toolagent.ToolTarget;
import io.modelcontextprotocol.modern.client.transport.HttpClientMcpTransport;
import io.modelcontextprotocol.modern.client.transport.McpClientTransport;
import io.modelcontextprotocol.modern.client.transport.McpHttpRequestCustomizer;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** An MCP server that is reached over streamable HTTP. Both eras share one pool of connections. */
final class McpOverHttp implements McpTransport {
    static final Duration CONNECT = Duration.ofSeconds(10);
    /** For the SDK. The meter refuses a reply first, and names the limit. */
    static final int MAX_RESPONSE = 2 * (ReplyMeter.MAX_MEGABYTES << 20);

    private final URI url;
    private final McpSessions sessions;
    private @Nullable HttpClient client;

    McpOverHttp(URI url, Duration timeout) {
        this.url = url;
        this.sessions = new McpSessions(url, timeout, this::client);
    }

    private synchronized HttpClient client() {
        if (client == null)
            client = HttpClients.builder().connectTimeout(CONNECT).build();
        return client;
    }

    /** The path or the query may hold a key, so only the origin is shown. */
    @Override
    public ToolTarget target() {
        return new ToolTarget("MCP " + url.getScheme() + "://" + url.getRawAuthority(), url.toString());
    }

    @Override
    public McpDialect classic() {
        return sessions;
    }

    @Override
    public McpClientTransport modern(McpExchange exchange) {
        return HttpClientMcpTransport.builder(url)
                .clientBuilder(FilteringHttpClient.builder(client(), () -> exchange))
                .maxResponseSize(MAX_RESPONSE)
                .requestCustomizer(McpHttpRequestCustomizer.fromSync((_, headers, _) -> {
                    Proxies.headers(url).forEach(headers::set);
                    exchange.headers().forEach(headers::set);
                }))
                .build();
    }

    @Override
    public void close() {
        sessions.close();
    }
}
