package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.toolagent.InteractiveAction;
import dev.holdpoint.toolagent.Toolbox;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reaching an MCP server over HTTP, and reading its results. */
class McpReachTest {
    private final List<String> methods = new CopyOnWriteArrayList<>();

    @AutoClose
    private final Loopback server = new Loopback(this::serve);

    private volatile String location = "/mcp/";
    private volatile int probeStatus = 200;
    private volatile boolean modern;
    private volatile String result = "{'content':[{'type':'text','text':'pong'}]}";

    /** A path that is a number is answered with that status. */
    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            JsonNode request = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .orElseGet(Json::object);
            String path = exchange.getRequestURI().getPath().substring(1);
            String method = request.path("method").asText();
            if (path.matches("\\d+")) {
                exchange.getResponseHeaders().add("Location", location);
                exchange.sendResponseHeaders(Integer.parseInt(path), -1);
            } else if (!"secret-key".equals(exchange.getRequestHeaders().getFirst("X-Key"))) {
                exchange.sendResponseHeaders(401, -1);
            } else if (!request.has("id")) {
                exchange.sendResponseHeaders(request.isEmpty() ? 405 : 202, -1);
            } else {
                methods.add(method);
                boolean refused = modern && !request.path("params").has("_meta");
                byte[] reply = Json.bytes(Api.json("{'jsonrpc':'2.0','id':" + request.get("id") + ","
                        + (refused ? "'error':{'code':-32022,'message':'Too old'}" : "'result':" + resultOf(method))
                        + "}"));
                exchange.getResponseHeaders().add("Content-Type", "application/json");
                exchange.sendResponseHeaders(
                        refused ? 400 : method.equals("server/discover") ? probeStatus : 200, reply.length);
                exchange.getResponseBody().write(reply);
            }
        }
    }

    private String resultOf(String method) {
        String cache = "'resultType':'complete','ttlMs':0,'cacheScope':'private',";
        return switch (method) {
            case "server/discover" ->
                modern ? "{" + cache + "'supportedVersions':['2026-07-28'],'capabilities':{}}" : "{}";
            case "initialize" ->
                "{'protocolVersion':'2025-06-18','capabilities':{'tools':{}},'serverInfo':{'name':'t','version':'1'}}";
            case "tools/list" ->
                "{" + (modern ? cache : "") + "'tools':[{'name':'ping','inputSchema':{'type':'object'}}]}";
            default -> result;
        };
    }

    private static Toolbox at(String url) {
        return new McpToolbox(
                "db",
                URI.create(url),
                ToolAuth.fixed(Map.of("X-Key", "secret-key")),
                new ToolPolicy(Optional.empty(), Set.of(), Set.of(), Optional.empty(), Duration.ofSeconds(30)),
                new ReplyRules(new Pool(64 << 20), 20_000, Scrubber.NONE),
                false);
    }

    private static String call(Toolbox toolbox) throws InterruptedException {
        return ((InteractiveAction) toolbox.tools(Credentials.NONE).getFirst().work())
                .call(Json.object(), "", Credentials.NONE);
    }

    @ParameterizedTest
    @ValueSource(ints = {301, 307, 308})
    void aRedirectWithinTheOriginIsFollowedInEitherEra(int status) throws Exception {
        assertThat(call(at(server.url() + "/" + status))).isEqualTo("pong");
        modern = true;
        assertThat(call(at(server.url() + "/" + status))).isEqualTo("pong");
    }

    @Test
    void aRedirectElsewhereOrInACircleIsNot() {
        var reached = new CopyOnWriteArrayList<URI>();
        try (var other = new Loopback(exchange -> {
            reached.add(exchange.getRequestURI());
            exchange.close();
        })) {
            for (String target : List.of(other.url() + "/mcp", "/307")) {
                location = target;
                assertThatThrownBy(() -> call(at(server.url() + "/307"))).hasMessageContaining("HTTP 307, a redirect");
            }
        }
        assertThat(reached).isEmpty();
    }

    @Test
    void aFailureSaysWhyAndLeavesOutTheAddress() {
        for (int status : List.of(401, 403, 404, 503)) {
            assertThatThrownBy(() -> call(at(server.url() + "/" + status + "?key=hidden")))
                    .hasMessage("db could not be reached, or broke off (HTTP " + status + ").");
        }
        assertThatThrownBy(() -> call(at("http://127.0.0.1:" + Loopback.freePort())))
                .hasMessageContaining("the connection was refused");
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 400, 500})
    void anOldServerIsProbedOnceHoweverItAnswers(int status) throws Exception {
        probeStatus = status;
        Toolbox toolbox = at(server.url() + "/mcp");

        call(toolbox);
        call(toolbox);

        assertThat(methods).containsExactly("server/discover", "initialize", "tools/list", "tools/call", "tools/call");
    }

    @Test
    void aServerThatIsUpgradedIsProbedAgain() throws Exception {
        Toolbox toolbox = at(server.url() + "/mcp");
        call(toolbox);
        modern = true;

        assertThat(call(toolbox)).isEqualTo("pong");
    }

    @Test
    void structuredContentIsAddedUnlessTheTextRepeatsItAndWhatIsLeftOutIsNamed() throws Exception {
        Toolbox toolbox = at(server.url() + "/mcp");
        result = "{'content':[{'type':'text','text':'Found 1.'}],'structuredContent':{'id':7}}";
        assertThat(call(toolbox)).isEqualTo("Found 1.\n{\"id\":7}");
        result = "{'content':[{'type':'text','text':'[7, 8]'}],'structuredContent':{'result':[7,8]}}";
        assertThat(call(toolbox)).isEqualTo("[7, 8]");
        result = "{'content':[{'type':'text','text':'A file'}],'structuredContent':{'content':'A file'}}";
        assertThat(call(toolbox)).isEqualTo("A file");
        result =
                "{'content':[{'type':'audio','mimeType':'audio/wav','data':'AAAA'},{'type':'image','mimeType':'image/png','data':'?'},"
                        + "{'type':'image','mimeType':'image/png','data':'" + "A".repeat(5 << 20) + "'}]}";
        assertThat(call(toolbox)).contains("audio/wav was left out", "not base64", "3 MB in all");
    }
}
