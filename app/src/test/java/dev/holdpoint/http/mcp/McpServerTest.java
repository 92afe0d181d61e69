package dev.holdpoint.http.mcp;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.McpHost.ELICITS;
import static dev.holdpoint.rig.McpHost.MODERN;
import static dev.holdpoint.rig.McpHost.accept;
import static dev.holdpoint.rig.McpHost.nextElicitation;
import static dev.holdpoint.rig.McpHost.resultOf;
import static dev.holdpoint.rig.McpHost.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Ledger;
import dev.holdpoint.rig.McpHost;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The MCP server's handshakes, tools, errors and cancellation. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class McpServerTest {
    private static final String OLD = "2025-11-25";

    private final Rig rig = new Rig(StoreKind.SQLITE).withTeam();
    private Api anonymous;
    private Api api;

    @BeforeAll
    void serve() throws Exception {
        anonymous = rig.serve(Ledger.agent()).api();
        api = anonymous.as("alice");
    }

    @AfterAll
    void close() throws Exception {
        rig.close();
    }

    private static int code(Reply reply, int status) {
        return reply.expect(status).at("/error/code").asInt();
    }

    private String newestRun() {
        return api.get("/runs").at("/data/0/id").asText();
    }

    @ParameterizedTest
    @CsvSource({"2025-06-18,2025-06-18", "2025-11-25,2025-11-25", "2024-11-05,2025-11-25", "2099-01-01,2025-11-25"})
    void initializeAgreesOnAVersionThatHasAHandshake(String offered, String agreed) {
        McpHost host = McpHost.connect(api, offered, "{}");

        assertThat(host.version()).isEqualTo(agreed);
        assertThat(host.result(host.request("ping", json("{}")))).isEqualTo(json("{}"));
        assertThat(code(host.send(host.request("prompts/list", json("{}"))), 200))
                .isEqualTo(-32_601);
    }

    @Test
    void eachAgentIsAToolThatTakesAMessageAndItsInputs() {
        McpHost host = McpHost.connect(api, MODERN, "{}");
        assertThat(host.result(host.request("server/discover", json("{}"))).get("supportedVersions"))
                .isEqualTo(json("['2026-07-28', '2025-11-25', '2025-06-18']"));

        JsonNode list = host.result(host.request("tools/list", json("{}")));

        assertThat(list.fieldNames()).toIterable().contains("resultType", "ttlMs", "cacheScope", "_meta");
        List<String> names = Api.each(list.get("tools"), "name");
        assertThat(names)
                .containsAll(Api.each(api.get("/agents").get("data"), "id"))
                .endsWith("get-run-outcome");
        JsonNode support = list.at("/tools/" + names.indexOf("support_agent") + "/inputSchema");
        assertThat(support.get("properties").fieldNames()).toIterable().containsOnly("message", "user_name");
        assertThat(support.get("required")).isEqualTo(json("['message']"));
        for (Map<String, String> arguments : List.of(Map.of("message", "x = 1"), Map.of("code_snippet", "x = 1"))) {
            assertThat(textOf(host.call("code_review", arguments))).contains(Act.USUAL_TEXT);
            assertThat(api.state(newestRun()).at("/state_values/code_snippet").asText())
                    .isEqualTo("x = 1");
        }
        assertThat(textOf(host.call("support_agent", Map.of("message", "An outage", "user_name", "Ada"))))
                .contains("Ada");
    }

    @Test
    void aGraphThatSaysNothingReturnsItsState() {
        McpHost host = McpHost.connect(api, MODERN, ELICITS);
        JsonNode asked = host.call("ledger", Map.of("memo", "rent"));
        String question = asked.get("inputRequests").fieldNames().next();
        String state = asked.get("requestState").asText();
        assertThat(host.result(host.retry("ledger", state, question, accept("{'approved': {'amount': 1}}")))
                        .has("inputRequests"))
                .isTrue();

        JsonNode done = host.result(host.retry("ledger", state, question, accept("{'approved': true}")));

        assertThat(textOf(done)).contains("\"posted\":\"-19.90 4\"");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            assistant       | {}                               | message is required
            assistant       | {'message': ' '}                 | message is required
            assistant       | {'text': 'Hello'}                | message is required
            assistant       | {'message': 5}                   | message must be text
            code_review     | {'language': 'go'}               | code_snippet
            support_agent   | {'message': 'x', 'user_name': 5} | user_name
            get-run-outcome | {}                               | run_id is required
            get-run-outcome | {'run_id': 'x'}                  | no such run
            """)
    void aBadArgumentIsAResultThatNamesIt(String tool, String arguments, String problem) {
        McpHost host = McpHost.connect(api, MODERN, "{}");

        JsonNode result =
                host.result(host.request("tools/call", json("{'name': '%s', 'arguments': %s}", tool, json(arguments))));

        assertThat(result.get("isError").asBoolean()).isTrue();
        assertThat(textOf(result)).contains(problem);
    }

    @Test
    void aFailedRunIsAnErrorResult() {
        FakeModel.Script script = rig.model().script(Act.refuse(400, "bad_request", "No."));

        JsonNode result = McpHost.connect(api, OLD, "{}").call("assistant", Map.of("message", script.tag()));

        assertThat(result.get("isError").asBoolean()).isTrue();
        assertThat(textOf(result)).startsWith("The run failed.");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'jsonrpc':                                                                | 400 | -32700
            [{'jsonrpc': '2.0', 'id': 1, 'method': 'ping'}]                            | 400 | -32600
            {'jsonrpc': 2.0, 'id': 1, 'method': 'ping'}                                | 400 | -32600
            {'jsonrpc': '2.0', 'id': null, 'method': 'ping'}                           | 400 | -32600
            {'jsonrpc': '2.0', 'id': 1}                                                | 400 | -32600
            {'jsonrpc': '2.0', 'id': 1, 'result': {}}                                  | 400 | -32600
            {'jsonrpc': '2.0', 'method': 'tools/call'}                                 | 400 | -32600
            {'jsonrpc': '2.0', 'id': 1, 'method': 'tools/call', 'params': []}          | 400 | -32602
            {'jsonrpc': '2.0', 'id': 1, 'method': 'server/discover'}                   | 400 | -32602
            {'jsonrpc': '2.0', 'id': 1, 'method': 'tools/call', 'params': {'name':''}} | 200 | -32602
            """)
    void aMalformedMessageGetsItsCode(String body, int status, int code) {
        assertThat(code(api.send("POST", "/mcp", body.replace('\'', '"')), status))
                .isEqualTo(code);
    }

    @Test
    void theHeadersMustMatchTheBodyAndNameAKnownVersionAndSession() {
        McpHost host = McpHost.connect(api, MODERN, "{}");
        ObjectNode call = host.toolCall("assistant", Map.of("message", "Hello"));
        Api right = host.headersFor(call);
        for (String header : List.of("MCP-Protocol-Version", "Mcp-Method", "Mcp-Name")) {
            for (String value : List.of("", OLD))
                assertThat(code(right.with(header, value).send("POST", "/mcp", call), 400))
                        .isEqualTo(-32_020);
        }
        right.with("Mcp-Name", "=?base64?YXNzaXN0YW50?=")
                .send("POST", "/mcp", call)
                .expect(200);
        assertThat(code(host.send(host.request("ping", json("{}"))), 404)).isEqualTo(-32_601);

        var future = new McpHost(api, "2099-01-01", json("{}"), null);
        JsonNode error = future.send(future.request("tools/list", json("{}")))
                .expect(400)
                .get("error");
        assertThat(error.get("code").asInt()).isEqualTo(-32_022);
        assertThat(error.at("/data/supported")).hasSize(3);
        var stranger = new McpHost(api, OLD, json("{}"), "from-another-server");
        stranger.send(stranger.request("ping", json("{}"))).expect(404);
        api.send("GET", "/mcp", null).expect(405);
        api.send("DELETE", "/mcp", null).expect(405);
        api.with("Last-Event-ID", "7!").send("GET", "/mcp", null).expect(400);
    }

    @Test
    void signInAndOriginsHoldAndKeysAloneHaveNoMetadata() {
        JsonNode ping = json("{'jsonrpc': '2.0', 'id': 1, 'method': 'ping'}");

        Reply refused = anonymous.send("POST", "/mcp", ping);

        refused.expect(401);
        assertThat(refused.header("WWW-Authenticate")).isEqualTo("Bearer");
        api.with("Origin", "https://other.example").send("POST", "/mcp", ping).expect(403);
        anonymous.send("GET", "/.well-known/oauth-protected-resource/mcp", null).expect(404);
    }

    @ParameterizedTest
    @ValueSource(strings = {OLD, MODERN})
    void progressRisesUnderTheClientsToken(String version) {
        McpHost host = McpHost.connect(api, version, "{}");
        ObjectNode call = host.toolCall("support_agent", Map.of("message", "A typo"));
        call.withObject("/params/_meta").put("progressToken", 7);

        List<Frames.Frame> frames = host.open(call).all();

        List<JsonNode> progress = frames.subList(0, frames.size() - 1).stream()
                .map(frame -> frame.data().get("params"))
                .toList();
        assertThat(progress)
                .hasSizeGreaterThan(1)
                .allMatch(params -> params.get("progressToken").asInt() == 7);
        assertThat(progress.stream().map(params -> params.get("progress").asInt()))
                .isSorted()
                .doesNotHaveDuplicates();
        assertThat(frames.getLast().data().get("id")).isEqualTo(call.get("id"));
    }

    @Test
    void aCallWithAnIdempotencyKeyStartsOneRun() {
        McpHost host = McpHost.connect(api, MODERN, "{}").at(api.with("Idempotency-Key", "once"));

        assertThat(host.call("assistant", Map.of("message", "Hello")))
                .isEqualTo(host.call("assistant", Map.of("message", "Hello")));
        host.send(host.toolCall("assistant", Map.of("message", "Other"))).expect(409);
    }

    @ParameterizedTest
    @ValueSource(strings = {OLD, MODERN})
    void aCancelStopsTheFirstTurn(String version) {
        FakeModel.Script script = rig.model().script(Act.hold("One", "Two"));
        McpHost host = McpHost.connect(api, version, "{}");
        ObjectNode call = host.toolCall("assistant", Map.of("message", script.tag()));
        try (Frames stream = host.open(call)) {
            var _ = script.call(0);
            if (version.equals(MODERN)) stream.close();
            else host.send(cancelOf(call)).expect(202);

            assertThat(api.settled(newestRun()).get("status").asText()).isEqualTo("cancelled");
        }
    }

    @Test
    void aCancelledCallLeavesItsQuestionOpenForTheDialog() {
        McpHost host = McpHost.connect(api, OLD, ELICITS);
        ObjectNode call = host.toolCall("support_agent", Map.of("message", "An outage"));
        Frames stream = host.open(call);
        String question = nextElicitation(stream).data().get("id").asText();

        host.send(cancelOf(call)).expect(202);

        String run = resultOf(stream).at("/structuredContent/run_id").asText();
        host.respond(question, accept("{'approved': true}")).expect(202);
        assertThat(textOf(host.outcome(run))).contains("TKT-");
    }

    @Test
    void aServerThatStopsEndsTheCallWithTheLinkAndTheSessionOutlivesIt() throws Exception {
        try (var own = new Rig(StoreKind.SQLITE)) {
            Rig.Local before = own.serve();
            McpHost host = McpHost.connect(before.api(), OLD, ELICITS);
            Frames stream = host.open(host.toolCall("support_agent", Map.of("message", "An outage")));
            String question = nextElicitation(stream).data().get("id").asText();

            before.server().close();

            JsonNode result = resultOf(stream);
            assertThat(textOf(result)).contains("shutting down", "/?question=" + question);
            McpHost after = host.at(own.serve().api());
            after.respond(question, accept("{'approved': true}")).expect(202);
            assertThat(textOf(
                            after.outcome(result.at("/structuredContent/run_id").asText())))
                    .contains("TKT-");
        }
    }

    private static JsonNode cancelOf(JsonNode call) {
        return json(
                "{'jsonrpc': '2.0', 'method': 'notifications/cancelled', 'params': {'requestId': %s}}", call.get("id"));
    }

    @Test
    void anAgentOfAnotherHoldpointPassesTheQuestionToItsOwnUser() throws Exception {
        try (var front = new Rig(StoreKind.SQLITE)) {
            Api clerk = front.set("BACK_KEY", "secret-of-bob")
                    .file("clerk.yaml", """
                    name: clerk
                    instructions: Help.
                    tools:
                      - type: mcp
                        server_label: back
                        server_url: %s/mcp
                        headers: {Authorization: "Bearer ${BACK_KEY}"}
                        require_approval: never
                    """.formatted(api.url()))
                    .serve()
                    .api();
            FakeModel.Script script = front.model().script(Act.useTools("support_agent {'message':'An outage'}"));
            McpHost host = McpHost.connect(clerk, MODERN, ELICITS);

            JsonNode asked = host.call("clerk", Map.of("message", script.tag()));

            String question = asked.get("inputRequests").fieldNames().next();
            JsonNode schema = asked.at("/inputRequests/" + question + "/params/requestedSchema");
            assertThat(schema.get("properties").fieldNames()).toIterable().containsExactly("approved", "comment");
            assertThat(schema.get("required")).isEqualTo(json("['approved']"));
            var _ = host.result(
                    host.retry("clerk", asked.get("requestState").asText(), question, accept("{'approved': true}")));
            assertThat(script.call(1).toolResults().getFirst()).contains("TKT-");
        }
    }
}
