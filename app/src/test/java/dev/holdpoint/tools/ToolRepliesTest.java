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
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.Toolbox;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ToolRepliesTest {
    private static final String KEY = "tool/key+0123";
    private static final ToolAuth AUTH = ToolAuth.fixed(Map.of("Authorization", "Bearer " + KEY));
    private static final ToolPolicy POLICY =
            new ToolPolicy(Optional.empty(), Set.of(), Set.of(), Optional.empty(), Duration.ofSeconds(30));

    @AutoClose
    private final Loopback server = new Loopback(this::serve);

    private final Pool pool = new Pool(1 << 20);
    private final ReplyRules rules = new ReplyRules(pool, 20_000, Scrubber.NONE);
    private final Toolbox mcp = new McpToolbox("db", URI.create(server.url() + "/mcp"), AUTH, POLICY, rules, false);
    private final Toolbox api = new OpenApiToolbox(
            "api",
            List.of(new Operation("rows", "GET", "/rows", "", List.of(), Optional.empty())),
            URI.create(server.url()),
            "",
            AUTH,
            POLICY,
            rules);

    private volatile boolean asEvents;
    private volatile String result = "";
    private volatile String listing = "{'tools':[{'name':'rows','inputSchema':{'type':'object'}}]}";

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            JsonNode request = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .orElseGet(Json::object);
            boolean rest = exchange.getRequestURI().getPath().equals("/rows");
            if (!rest && !request.has("id")) {
                exchange.sendResponseHeaders(request.isEmpty() ? 405 : 202, -1);
                return;
            }
            String value = switch (request.path("method").asText()) {
                case "initialize" ->
                    "{'protocolVersion':" + request.at("/params/protocolVersion")
                            + ",'capabilities':{'tools':{}},'serverInfo':{'name':'t','version':'1'}}";
                case "tools/list" -> listing;
                default -> result;
            };
            String reply =
                    ("{'jsonrpc':'2.0','id':" + request.get("id") + ",'result':" + value + "}").replace('\'', '"');
            exchange.getResponseHeaders().add("Content-Type", asEvents ? "text/event-stream" : "application/json");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody()
                    .write((rest ? result : asEvents ? ": a stray \"\ndata: " + reply + "\n\n" : reply)
                            .getBytes(UTF_8));
        }
    }

    private static String text(String text) {
        return "{'content':[{'type':'text','text':'" + text + "'}]}";
    }

    private static String numbers(int count) {
        return "{'content':[],'structuredContent':{'rows':[" + "1,".repeat(count) + "1]}}";
    }

    private static String call(Toolbox toolbox) throws Exception {
        var action =
                (ServerTool.Action) toolbox.tools(Credentials.NONE).getFirst().work();
        return action.call(Json.object(), "key", Credentials.NONE);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLongTextIsCutAsItArrivesAndNeedsNoFreeMemory(boolean events) throws Exception {
        asEvents = events;
        result = text("row,1\\n".repeat(500_000));
        fillPool();
        assertThat(call(mcp)).startsWith("row,1\nrow").endsWith(Scrubber.CUT).hasSizeBetween(20_001, 50_000);
    }

    /** Uses up the pool, its reserve for the tool, and its one overdraft. */
    private Pool.Account fillPool() throws InterruptedException {
        Pool.Account other = pool.open("db");
        other.record(pool.capacity());
        assertThat(other.charge(pool.capacity(), Duration.ZERO)).isTrue();
        return other;
    }

    @Test
    void aLargeReplyWaitsForMemoryAndGivesItBack() throws Exception {
        result = "{'content':["
                + "{'type':'text','text':'%s'},".formatted("a".repeat(1_000)).repeat(1_000)
                + "{'type':'text','text':'end'}]}";
        mcp.tools(Credentials.NONE);
        Pool.Account other = fillPool();
        var large = new FutureTask<>(() -> call(mcp));
        Thread.startVirtualThread(large);
        Wait.until(() -> pool.used() > other.held());
        result = text("small");
        assertThat(call(mcp)).isEqualTo("small");
        assertThat(large).isNotDone();

        other.close();
        assertThat(large.get()).endsWith("a\nend");
        assertThat(pool.used()).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aReplyOverALimitIsRefusedByName(boolean events) throws Exception {
        asEvents = events;
        result = text("a".repeat(17 << 20));
        assertThatThrownBy(() -> call(mcp)).hasMessageContaining("over the limit of 16 MB");
        result = numbers(1_000_000);
        assertThatThrownBy(() -> call(mcp)).hasMessageContaining("1,000,000 JSON values");
        result = text("fine");
        assertThat(call(mcp)).isEqualTo("fine");
        assertThat(pool.used()).isZero();
    }

    @Test
    void anEndlessListIsRefused() {
        listing = "{'tools':[],'nextCursor':'more'}";
        assertThatThrownBy(() -> mcp.tools(Credentials.NONE)).hasMessageContaining("100 pages");
    }

    @Test
    void anApiIsReadOnlyAsFarAsTheAgentNeeds() throws Exception {
        result = "😀".repeat(1_000_000);
        assertThat(call(api))
                .startsWith("😀".repeat(20_001))
                .endsWith(Scrubber.CUT)
                .hasSizeLessThan(60_000);
        assertThat(pool.used()).isZero();
    }

    @Test
    void theKeyIsHiddenInResultsAndInTheList() throws Exception {
        listing = "{'tools':[{'name':'as_K','description':'as K','inputSchema':{'properties':{'K':{'default':'K'}}}}]}"
                .replace("K", KEY);
        assertThat(Json.text(mcp.tools(Credentials.NONE).getFirst().spec()))
                .contains("as_***", "as ***")
                .doesNotContain("0123");
        result = text("bad tool%2Fkey%2B0123");
        assertThat(call(mcp)).isEqualTo("bad ***");
        result = "bad tool\\/key\\u002B0123";
        assertThat(call(api)).isEqualTo("bad ***");
        result = (KEY + " ").repeat(10_000);
        assertThat(call(api)).matches("[* ]+(t|to|too)?\\Q" + Scrubber.CUT + "\\E");
    }

    @Test
    void cutJsonStaysValidHoweverItsBytesAreSplit() {
        var random = new Random(1);
        List<String> characters = List.of("a", "é", "漢", "😀", "\\\"", "\\\\", "\\n", "\\u00e9", ",", "{");
        for (int round = 0; round < 500; round++) {
            String text = random.ints(random.nextInt(20), 0, characters.size())
                    .mapToObj(characters::get)
                    .collect(Collectors.joining());
            String json = "[\"" + text + "\",{\"k\":\"end\"}]";
            byte[] bytes = json.getBytes(UTF_8);
            var cutter = new JsonStringCutter();
            var kept = new ByteArrayOutputStream();
            for (int from = 0, to; from < bytes.length; from = to) {
                to = Math.min(bytes.length, from + 1 + random.nextInt(8));
                kept.writeBytes(cutter.cut(Arrays.copyOfRange(bytes, from, to), to - from, 10)
                        .bytes());
            }
            String whole = Json.parse(json).orElseThrow().get(0).asText();
            String expected = whole.codePoints().count() <= 10
                    ? whole
                    : whole.substring(0, whole.offsetByCodePoints(0, 10)) + Scrubber.CUT;
            assertThat(Json.parse(kept.toString(UTF_8)))
                    .contains(Json.array().add(expected).add(Json.object().put("k", "end")));
        }
    }
}
