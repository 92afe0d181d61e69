package dev.holdpoint.tools;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Tracker;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What an MCP tool asks of the person, and the images that it returns. */
class McpInputTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private Rig.Local server;
    private Api api;
    private FakeModel.Script script;

    private void serve(String url) {
        serve(url, "never");
    }

    private void serve(String url, String approval) {
        if (server != null) server.server().close();
        server = rig.file("clerk.yaml", """
                        name: clerk
                        instructions: Help.
                        tools: [{type: mcp, server_label: shop, server_url: '%s', require_approval: %s}]
                        """.formatted(url, approval)).serve();
        api = server.api();
    }

    private String use(String... calls) {
        script = rig.model().script(Act.useTools(calls));
        return api.start("clerk", Map.of("message", script.tag()));
    }

    @Test
    void aModernCallIsContinuedAfterARestartWithItsStateUnchangedAndUnseen() throws Exception {
        Depot depot = rig.own(new Depot());
        serve(depot.url());
        String run = use("ship {'region':'north'}", "photo {}");

        JsonNode form = api.settled(run);
        assertThat(form.at("/questions/0/type").asText()).isEqualTo("tool_input");
        assertThat(form.at("/questions/0/prompt").asText()).contains("ship on shop asks: Where to?");
        assertThat(api.resume(run, "Main 1").expect(422).at("/detail/0/msg").asText())
                .contains("street (string), decline (boolean, optional)");
        api.resume(run, Map.of()).expect(422);
        api.resume(run, Map.of("street", 5)).expect(422);

        serve(depot.url());
        JsonNode link = api.answer(run, Map.of("street", "Main 1"));
        assertThat(link.at("/questions/0/type").asText()).isEqualTo("tool_consent");
        assertThat(link.at("/questions/0/prompt").asText()).contains("https://pay.example.com/1");
        JsonNode done = api.answer(run, "no");

        assertThat(done.get("status").asText()).isEqualTo("complete");
        assertThat(depot.calls()).hasSize(3);
        assertThat(depot.calls().getLast().requestState()).isEqualTo(Depot.STATE);
        assertThat(depot.calls().getLast().arguments()).isEqualTo(Map.of("region", "north"));
        assertThat(Json.tree(depot.calls().getLast().inputResponses()))
                .isEqualTo(
                        Api.json(
                                "{'address':{'action':'accept','content':{'street':'Main 1'}},'payment':{'action':'decline'}}"));
        assertThat(script.call(1).toolResults()).containsExactly("Shipped.", "[An image, which follows the results.]");
        JsonNode messages = script.call(1).body().get("messages");
        assertThat(messages.get(messages.size() - 1).findValuesAsText("url"))
                .containsExactly("data:image/png;base64," + Depot.IMAGE);
        try (Frames stream = api.stream("/runs/" + run + "/stream")) {
            assertThat("" + form + link + done + stream.all() + api.get("/runs/" + run + "/history") + messages)
                    .doesNotContain("opaque-state");
        }
    }

    @Test
    void aToolThatNeverStopsAskingIsGivenUp() throws Exception {
        Depot depot = rig.own(new Depot());
        serve(depot.url());

        api.settled(use("nag {}"));

        assertThat(script.call(1).toolResults()).singleElement().asString().contains("after 10 rounds");
        assertThat(depot.calls()).hasSize(11);
    }

    @Test
    void anOldServersCallIsHeldOpenAndIsNeverMadeAgain() {
        Tracker tracker = rig.own(new Tracker("/mcp")).start().withAskingTool();
        serve(tracker.url());

        api.answer(use("assign {'id':'1'}"), Map.of("who", "Ada"));
        assertThat(script.call(1).toolResults()).containsExactly("ACCEPT {who=Ada}");

        api.answer(use("assign {'id':'2'}"), Map.of("decline", true));
        assertThat(script.call(1).toolResults()).containsExactly("DECLINE null");

        String run = use("assign {'id':'3'}");
        api.settled(run);
        serve(tracker.url());
        api.answer(run, Map.of("who", "Ada"));
        assertThat(script.call(1).toolResults()).singleElement().asString().contains("no longer open", "not repeated");
        assertThat(tracker.calls()).containsExactly("assign 1", "assign 2", "assign 3");
    }

    @Test
    void anImageThatAFilterBlocksDoesNotBlockTheNextPrompt() throws Exception {
        serve(rig.own(new Depot()).url());
        script = rig.model().script(Act.useTools("photo {}"), Act.refuse(400, "content_filter", ""));

        for (String input : List.of(script.tag(), "harmless"))
            api.respond("{'model': 'clerk', 'conversation': 'shelf', 'input': '%s'}", input);

        assertThat(script.call(1).body().findValuesAsText("url")).hasSize(1);
        assertThat(script.call(2).body().findValuesAsText("url")).isEmpty();
        assertThat(script.call(2).messages()).endsWith("user: harmless");
    }

    @Test
    void aReferenceToACallShowsItToTheModelAgain() throws Exception {
        serve(rig.own(new Depot()).url());
        script = rig.model().script(Act.useTools("photo {'region':'north'}"));
        JsonNode first = api.respond("{'model': 'clerk', 'input': '%s'}", script.tag());
        List<Map<String, String>> references = Api.each(first.get("output"), "id").stream()
                .map(id -> Map.of("type", "item_reference", "id", id))
                .toList();
        var again = Map.of(
                "model",
                "clerk",
                "input",
                Stream.of(List.of(script.tag()), references, List.of("Where?"))
                        .flatMap(List::stream)
                        .toList());

        api.post("/responses", again);

        assertThat(script.call(2).toolResults()).containsExactly("[An image, which follows the results.]");
        assertThat(script.call(2).body().findValuesAsText("arguments")).containsExactly("{\"region\":\"north\"}");
        api.send("DELETE", "/responses/" + first.get("id").asText(), null).expect(200);
        api.send("POST", "/responses", again).expect(404);
    }

    @Test
    void aReferenceToACallBesideAnApprovalNeitherRunsItNorShowsItTwice() throws Exception {
        Tracker tracker = rig.own(new Tracker("/mcp"));
        tracker.start();
        serve(tracker.url(), "{never: get_issue}");
        script = rig.model().script(Act.useTools("get_issue {'id':'1'}"), Act.useTools("close_issue {'id':'1'}"));
        JsonNode output =
                api.respond("{'model': 'clerk', 'input': '%s'}", script.tag()).get("output");
        assertThat(Api.each(output, "type")).as(output.toString()).contains("mcp_call", "mcp_approval_request");
        List<String> ids = Api.each(output, "id");
        String request = ids.get(Api.each(output, "type").indexOf("mcp_approval_request"));
        List<Object> input = new ArrayList<>(List.of(script.tag()));
        ids.forEach(id -> input.add(Map.of("type", "item_reference", "id", id)));
        input.add(Map.of("type", "mcp_approval_response", "approval_request_id", request, "approve", true));

        api.post("/responses", Map.of("model", "clerk", "input", input));

        assertThat(tracker.calls()).containsExactly("get_issue 1", "close_issue 1");
        assertThat(script.call(2).body().get("messages").findValuesAsText("tool_call_id"))
                .hasSize(2);
    }
}
