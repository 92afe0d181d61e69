package dev.holdpoint.tools;

import io.modelcontextprotocol.client.transport.HttpClientStreamableHttpTransport;
import io.modelcontextprotocol.json.TypeRef;
import io.modelcontextprotocol.spec.HttpHeaders;
import io.modelcontextprotocol.spec.McpClientTransport;
import io.modelcontextprotocol.spec.McpSchema.JSONRPCMessage;
import io.modelcontextprotocol.spec.McpTransportSessionNotFoundException;
import java.util.List;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/**
 * An MCP transport that is limited to one session. By default the SDK opens a new session when one expires, and fails the
 * pending request without saying whether the server executed it. This class does not forward the SDK's exception handler, so
 * a request that was not executed fails with {@link McpTransportSessionNotFoundException}.
 */
final class SingleSession implements McpClientTransport {
    private final McpClientTransport http;
    private volatile boolean hadId;

    SingleSession(HttpClientStreamableHttpTransport.Builder builder) {
        this.http = builder.addHttpRequestCustomizer((request, _, _, _, _) -> {
                    if (request.build()
                            .headers()
                            .firstValue(HttpHeaders.MCP_SESSION_ID)
                            .isPresent()) hadId = true;
                    else if (hadId) throw new McpTransportSessionNotFoundException("that was in use");
                })
                .build();
    }

    @Override
    public Mono<Void> connect(Function<Mono<JSONRPCMessage>, Mono<JSONRPCMessage>> handler) {
        return http.connect(handler);
    }

    @Override
    public Mono<Void> sendMessage(JSONRPCMessage message) {
        return http.sendMessage(message);
    }

    @Override
    public Mono<Void> closeGracefully() {
        return http.closeGracefully();
    }

    @Override
    public <T> T unmarshalFrom(Object data, TypeRef<T> type) {
        return http.unmarshalFrom(data, type);
    }

    @Override
    public List<String> protocolVersions() {
        return http.protocolVersions();
    }
}
