package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.ToolTarget;
import io.modelcontextprotocol.modern.JsonRpc;
import io.modelcontextprotocol.modern.client.transport.McpClientTransport;
import io.modelcontextprotocol.spec.McpError;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * An MCP server that is started as a command. One process serves all calls, and the next request after its death starts
 * another. The SDK's own transports would pass on the environment, and read a line of any length.
 */
final class McpOverStdio implements McpTransport, McpDialect {
    private final String label;
    private final McpCommand command;
    private final ReplyRules replies;
    private final Duration timeout;
    private @Nullable Running running;
    private boolean closed;

    /** {@code handshake} is made once, by the first request of the old era. */
    private record Running(McpPeer peer, Mono<JsonNode> handshake) {}

    McpOverStdio(String label, McpCommand command, ReplyRules replies, Duration timeout) {
        this.label = label;
        this.command = command;
        this.replies = replies;
        this.timeout = timeout;
    }

    private synchronized Running running() {
        if (closed) throw new ToolException(label + " has been stopped.");
        if (running == null || !running.peer().isAlive()) {
            McpPeer peer = McpPeer.start(label, command, replies, timeout);
            running = new Running(peer, handshake(peer));
        }
        return running;
    }

    /** A failed handshake is not kept, so the next request makes it again. */
    private Mono<JsonNode> handshake(McpPeer peer) {
        ObjectNode hello = Json.object().put("protocolVersion", "2025-11-25");
        hello.putObject("clientInfo").put("name", "holdpoint").put("version", "1");
        ObjectNode modes = hello.putObject("capabilities").putObject("elicitation");
        modes.putObject("form");
        modes.putObject("url");
        return peer.request("initialize", hello, McpExchange.MIN_STRING_LENGTH, null)
                .map(McpOverStdio::resultOf)
                .doOnNext(_ -> peer.announce("notifications/initialized", Json.object()))
                .cacheInvalidateIf(_ -> false);
    }

    @Override
    public ToolTarget target() {
        return command.target();
    }

    @Override
    public McpDialect classic() {
        return this;
    }

    @Override
    public JsonNode listTools(@Nullable String cursor, McpExchange exchange) {
        ObjectNode params = cursor == null ? Json.object() : Json.object().put("cursor", cursor);
        return ask("tools/list", params, exchange, null)
                .timeout(timeout)
                .blockOptional()
                .orElseThrow();
    }

    @Override
    public JsonNode callTool(Call call, McpExchange exchange) {
        ObjectNode params = Json.object().put("name", call.name()).set("arguments", call.arguments());
        return ask("tools/call", params, exchange, exchange::ask)
                .blockOptional()
                .orElseThrow();
    }

    private Mono<JsonNode> ask(
            String method, ObjectNode params, McpExchange exchange, McpExchange.@Nullable Asker asker) {
        Running server = running();
        return server.handshake()
                .then(server.peer().request(method, params, exchange.longestString(), asker))
                .map(McpOverStdio::resultOf);
    }

    private static JsonNode resultOf(ObjectNode response) {
        if (!response.hasNonNull("error")) return response.path("result");
        throw McpError.builder(response.at("/error/code").asInt())
                .message(response.at("/error/message").asText("It gave no reason."))
                .data(response.at("/error/data"))
                .build();
    }

    @Override
    public McpClientTransport modern(McpExchange exchange) {
        return request -> request.withRoundTimeout(Flux.defer(() -> running()
                .peer()
                .request(request.method(), McpJson.tree(request.message().params()), exchange.longestString(), null)
                .<JsonRpc.JSONRPCMessage>map(response -> McpJson.record(
                        response.set("id", Json.tree(request.message().id())), JsonRpc.JSONRPCResponse.class))));
    }

    @Override
    public synchronized void close() {
        closed = true;
        if (running != null) running.peer().stop();
    }
}
