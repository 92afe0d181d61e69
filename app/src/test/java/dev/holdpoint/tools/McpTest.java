package dev.holdpoint.tools;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Tracker;
import dev.holdpoint.rig.Wait;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(
        value = StoreKind.class,
        names = {"SQLITE", "REDIS"})
class McpTest {
    private static final String TOKEN = "tracker-token-0123";

    @AutoClose
    private final Rig rig;

    private final Tracker tracker;

    McpTest(StoreKind store) {
        rig = new Rig(store);
        tracker = rig.own(new Tracker("/mcp"));
    }

    private Api serve(String policy) {
        return rig.set("TRACKER_TOKEN", TOKEN)
                .set("TRACKER_URL", tracker.url())
                .file("triage.yaml", """
                        name: triage
                        instructions: Keep the tracker tidy.
                        max_tool_rounds: 2
                        tools:
                          - {type: mcp, server_label: tracker, server_url: "${TRACKER_URL}",
                             headers: {Authorization: "Bearer ${TRACKER_TOKEN}"},
                        """ + "     " + policy + "}")
                .serve()
                .api();
    }

    private static JsonNode say(Api api, String text) {
        return api.respond("{'model':'triage','conversation':'tidy','input':'%s'}", text);
    }

    private static List<JsonNode> items(JsonNode response, String type) {
        return response.get("output")
                .valueStream()
                .filter(item -> item.get("type").asText().equals(type))
                .toList();
    }

    @Test
    void eachCallHasItsOwnQuestionAndTheyAreAnsweredInAnyOrder() {
        tracker.start();
        Api api = serve("require_approval: {never: [get_issue]}");
        FakeModel.Script script = rig.model()
                .script(
                        Act.useTools("get_issue {'id':'1'}", "close_issue {'id':'2'}", "close_issue {'id':'3'}"),
                        Act.say("Tidy."));

        JsonNode paused = say(api, script.tag());
        assertThat(items(paused, "mcp_call"))
                .singleElement()
                .satisfies(call -> assertThat(call.get("output").asText()).isEqualTo("1 open"));
        List<JsonNode> asked = items(paused, "mcp_approval_request");
        assertThat(asked)
                .map(item -> item.get("server_label").asText() + " "
                        + item.get("name").asText() + " "
                        + item.get("arguments").asText())
                .containsExactly("tracker close_issue {\"id\":\"2\"}", "tracker close_issue {\"id\":\"3\"}");

        assertThat(textOf(say(api, "yes"))).contains("name the one that you answer");
        assertThat(tracker.calls()).containsExactly("get_issue 1");

        String approve =
                "{'model':'triage','conversation':'tidy','input':[{'type':'mcp_approval_response','approval_request_id':'%s','approve':true}]}";
        JsonNode half = api.respond(approve, asked.get(1).get("id").asText());
        assertThat(tracker.calls()).containsExactly("get_issue 1", "close_issue 3");
        assertThat(items(half, "mcp_approval_request"))
                .map(item -> item.get("id"))
                .containsExactly(asked.getFirst().get("id"));
        assertThat(api.tryToRespond(approve, asked.get(1).get("id").asText()).status())
                .isEqualTo(409);

        JsonNode done = api.respond(
                "{'model':'triage','conversation':'tidy','input':[{'type':'mcp_approval_response','approval_request_id':'%s','approve':false,'reason':'Still needed'}]}",
                asked.getFirst().get("id").asText());
        assertThat(textOf(done)).isEqualTo("Tidy.");
        assertThat(tracker.calls()).hasSize(2);
        assertThat(script.calls()).hasSize(2);
        assertThat(script.call(1).toolResults())
                .containsExactlyInAnyOrder(
                        "1 open", "3 closed", "The call was not approved, and was not made. The reason: Still needed");
        assertThat(tracker.requests())
                .allSatisfy(request -> assertThat(request.headers()).containsEntry("authorization", "Bearer " + TOKEN));
    }

    @Test
    void aChatNamesAQuestionByTheHandleThatItWasShown() {
        tracker.start();
        Api api = serve("allowed_tools: [close_issue]");
        FakeModel.Script script =
                rig.model().script(Act.useTools("close_issue {'id':'1'}", "close_issue {'id':'2'}"), Act.say("Tidy."));
        String session = api.session("triage");

        List<String> handles = Pattern.compile("\\[(\\p{XDigit}{8})]")
                .matcher(textOf(api.turn(session, script.tag())))
                .results()
                .map(found -> found.group(1))
                .toList();
        JsonNode done = api.turn(
                session,
                " " + handles.get(1).toUpperCase(Locale.ROOT) + ": Yes\r\n[" + handles.get(0)
                        + "] no, it is a real bug");

        assertThat(textOf(done)).isEqualTo("Tidy.");
        assertThat(tracker.calls()).containsExactly("close_issue 2");
        assertThat(script.call(1).toolResults()).anyMatch(result -> result.endsWith("it is a real bug"));
        assertThat(script.call(0).body().get("tools").findValuesAsText("name")).containsExactly("close_issue");
    }

    @Test
    void parallelCallsAreUnderWayTogether() {
        tracker.start();
        Api api = serve("require_approval: never");
        FakeModel.Script script =
                rig.model().script(Act.useTools("get_issue {'id':'slow1'}", "close_issue {'id':'slow2'}"));

        String run = api.start("triage", Map.of("message", script.tag()));
        Wait.until(() -> tracker.calls().size() == 2);
        tracker.release();

        assertThat(api.settled(run).get("status").asText()).isEqualTo("complete");
        try (Frames stream = api.stream("/runs/" + run + "/stream")) {
            assertThat(Frames.kinds(stream.all()))
                    .filteredOn("tool_result"::equals)
                    .hasSize(2);
        }
    }

    @Test
    void whateverGoesWrongWithACallGoesBackToTheModel() {
        tracker.start();
        Api api = serve("require_approval: never, timeout_seconds: 3");
        FakeModel.Script script = rig.model()
                .script(Act.useTools(
                        "broken {}",
                        "calendar {}",
                        "dump {'id':'1'}",
                        "invented {}",
                        "get_issue {'id':",
                        "get_issue {'id':'slow'}"));

        JsonNode done = say(api, script.tag());

        assertThat(textOf(done)).isEqualTo(Act.USUAL_TEXT);
        assertThat(done.toString()).doesNotContain(TOKEN);
        assertThat(script.call(1).toolResults())
                .hasSize(6)
                .anyMatch(result -> result.startsWith("Error: tracker refused: User consent"))
                .contains(
                        "Error: No good: Bearer ***",
                        "Error: there is no tool invented.",
                        "Error: the arguments must be one JSON object.")
                .anyMatch(result -> result.contains("did not answer in 3000 ms"))
                .anyMatch(result -> result.length() < 20_100 && result.endsWith("cut at 20000 characters.]"));
    }

    @Test
    void everyPageIsOfferedUnderNamesThatAModelAccepts() {
        tracker.start();
        Api api = serve("require_approval: never");
        FakeModel.Script script = rig.model()
                .script(call -> Act.useTools(call.body().get("tools").findValuesAsText("name").stream()
                                        .filter(name -> name.startsWith("search"))
                                        .findFirst()
                                        .orElseThrow()
                                + " {'id':'1'}")
                        .perform(call));

        say(api, script.tag());

        assertThat(script.call(0).body().get("tools").findValuesAsText("name"))
                .hasSize(8)
                .allMatch(name -> name.matches("[\\w-]{1,64}"));
        assertThat(tracker.calls()).containsExactly(Tracker.ODD_NAME + " 1");
    }

    @Test
    void aServerMayBeDownAtFirstAndMayForgetItsSession() {
        Api api = serve("require_approval: {never: get_issue}");
        FakeModel.Script script = rig.model()
                .script(
                        Act.say("No tools."),
                        Act.useTools("close_issue {'id':'1'}"),
                        Act.say("Closed."),
                        Act.useTools(
                                Collections.nCopies(8, "get_issue {'id':'2'}").toArray(String[]::new)));

        assertThat(textOf(say(api, script.tag()))).isEqualTo("No tools.");
        assertThat(script.call(0).messages().getFirst()).contains("tracker could not be reached");

        tracker.start();
        say(api, "Try again");
        tracker.forgetSessions();

        assertThat(textOf(say(api, "yes"))).isEqualTo("Closed.");
        assertThat(script.call(2).toolResults()).containsExactly("1 closed");
        assertThat(tracker.calls()).containsExactly("close_issue 1");

        tracker.forgetSessions();
        say(api, "Read them all");
        assertThat(script.call(4).toolResults()).filteredOn("2 open"::equals).hasSize(8);
        assertThat(tracker.calls()).hasSize(9);
    }

    @Test
    void aModelThatNeverStopsCallingIsStopped() {
        tracker.start();
        Api api = serve("require_approval: never");
        Act again = Act.useTools("get_issue {'id':'1'}");
        FakeModel.Script script = rig.model().script(again, again, again, again);

        JsonNode state = api.settled(api.start("triage", Map.of("message", script.tag())));

        assertThat(state.toString()).contains("limit of 2 rounds");
        assertThat(script.call(2).body().get("tool_choice").asText()).isEqualTo("none");
        assertThat(tracker.calls()).hasSize(2);
    }

    @Test
    void aRequestCannotNameAToolsAddress() {
        tracker.start();
        Reply refused = serve("require_approval: never")
                .tryToRespond(
                        "{'model':'triage','input':'Hi','tools':[{'type':'mcp','server_label':'mine','server_url':'%s'}]}",
                        tracker.url());

        assertThat(refused.expect(400).toString()).contains("mcp");
        assertThat(tracker.requests()).isEmpty();
    }
}
