package dev.holdpoint.agentfile;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FileAgentTest extends OnBothStores {
    record Order(String id) {}

    @Override
    protected Api serve() {
        try {
            rig.file("front_desk.yaml", Files.readString(Path.of("../examples/agents/front_desk.yaml")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return rig.file("greeter.md", "\uFEFFGreet {{ name }} in {{language}}.\r\n")
                .file(
                        "Greeter.YML",
                        "\uFEFFName: Greeter \r\nInstructions-File: greeter.md\r\nmodel: small\r\ntools:\r\nstructured_inputs: {language: {default_value: no}}\r\n")
                .file(
                        "rater.yaml",
                        "{name: rater, instructions: Rate., output_schema: {type: object, required: [stars]}}")
                .file(
                        "both.yaml",
                        "{name: both, instructions: Help., tools: [{type: agent, name: rater}, {type: agent, name: support_agent}]}")
                .file(
                        "brief.yaml",
                        "{name: brief, instructions: Chat., history_tokens: 100, tools: [{type: agent, name: rater}]}")
                .serve(new ToolAgent(
                        "clerk",
                        "Looks orders up",
                        "Help.",
                        ServerTool.of("status", "An order's status", Order.class, order -> order.id() + " shipped")
                                .readOnly()))
                .api();
    }

    @ParameterizedTest
    @ValueSource(strings = {"structured_inputs", "metadata"})
    void placeholdersAreFilledOnceAndTheFilesModelIsUsed(String source) {
        FakeModel.Script script = model.script();

        api.respond("{'model':'greeter','input':'%s','%s':{'name':'$1 {{language}}'}}", script.tag(), source);

        assertThat(script.call(0).messages().getFirst()).isEqualTo("system: Greet $1 {{language}} in no.");
        assertThat(script.call(0).body().get("model").asText()).isEqualTo("small");
    }

    @Test
    void aMissingPlaceholderIsNamed() {
        assertThat(api.tryToRespond("{'model':'greeter','input':'Hi'}")
                        .expect(400)
                        .toString())
                .contains("name is required");
    }

    @Test
    void anAnswerMustFitTheOutputSchema() {
        FakeModel.Script good = model.script(Act.say("{\"stars\":4}"));
        assertThat(textOf(api.respond("{'model':'rater','input':'%s'}", good.tag())))
                .isEqualTo("{\"stars\":4}");
        assertThat(good.call(0)
                        .body()
                        .at("/response_format/json_schema/schema/required/0")
                        .asText())
                .isEqualTo("stars");

        String run = api.start(
                "rater",
                Map.of(
                        "message",
                        model.script(Act.say("{}"), Act.say("[]"), Act.say("{\"stars\":1}"))
                                .tag()));
        assertThat(api.settled(run).toString()).contains("does not fit the agent's output_schema");
        api.post("/runs/" + run + "/retry", Map.of());
        assertThat(api.settled(run).get("status").asText()).isEqualTo("complete");
    }

    @Test
    void aUsersMessageCannotFillAPlaceholder() {
        FakeModel.Script script = model.script();

        api.post(
                "/responses",
                Map.of(
                        "model",
                        "greeter",
                        "metadata",
                        Map.of("name", "Ada"),
                        "input",
                        json("{'name':'%s'}", script.tag()).toString()));

        assertThat(script.call(0).messages().getFirst()).isEqualTo("system: Greet Ada in no.");
    }

    @Test
    void anAnswerToADelegateIsNoNewRequestToItsCaller() {
        FakeModel.Script desk = model.script(Act.useTools("support_agent {'message':'Something vague'}"));
        String session = api.session("front_desk");
        api.turn(session, desk.tag());

        api.turn(session, "One detail: it is the login");

        assertThat(desk.call(1).messages().getLast()).startsWith("tool: ");
    }

    @Test
    void aDelegateThatFailedIsNotRunAgainWhenAnotherResumes() {
        FakeModel.Script rater = model.script(Act.say("not JSON"), Act.say("nor is its repair"));
        FakeModel.Script desk = model.script(
                Act.useTools("rater {'message':'" + rater.tag() + "'}", "support_agent {'message':'An outage'}"));
        String session = api.session("both");
        api.turn(session, desk.tag());

        assertThat(textOf(api.turn(session, "yes"))).contains("TKT-");
        assertThat(rater.calls())
                .filteredOn(call -> call.body().has("response_format"))
                .hasSize(2);
    }

    @Test
    void anotherAgentsQuestionsReachThePersonThroughTheCaller() {
        FakeModel.Script support = model.script();
        FakeModel.Script desk = model.script(
                Act.useTools("support_agent {'message':'An outage','user_name':'Ada " + support.tag() + "'}"));
        String session = api.session("front_desk");

        assertThat(textOf(api.turn(session, desk.tag()))).contains("Ada", "Do you approve escalating it?");

        assertThat(textOf(api.turn(session, "yes"))).containsOnlyOnce("TKT-").endsWith(Act.USUAL_TEXT);
        // Its prompt holds both tags, so either script may have taken it.
        assertThat(Stream.concat(support.calls().stream(), desk.calls().stream())
                        .flatMap(call -> call.toolResults().stream()))
                .singleElement()
                .asString()
                .containsOnlyOnce(Act.USUAL_TEXT)
                .containsOnlyOnce("TKT-");
    }

    @Test
    void twoAgentsMayAskAtOnce() {
        FakeModel.Script desk = model.script(
                Act.useTools("support_agent {'message':'An outage'}", "code_review {'message':'int x;'}"),
                Act.say("Both done."));
        String run = api.start("front_desk", Map.of("message", desk.tag()));
        api.settled(run);
        List<JsonNode> open = api.get("/questions")
                .get("data")
                .valueStream()
                .filter(question -> question.get("run_id").asText().equals(run))
                .toList();
        assertThat(open).hasSize(2);

        for (JsonNode question : open.reversed()) {
            api.post(
                    "/questions/" + question.get("id").asText() + "/answer",
                    Map.of("value", question.get("type").asText().equals("escalation_approval") ? "yes" : "accept"));
            api.settled(run);
        }

        assertThat(api.state(run).get("status").asText()).isEqualTo("complete");
        assertThat(desk.call(1).toolResults())
                .hasSize(2)
                .anyMatch(result -> result.contains("TKT-"))
                .anyMatch(result -> result.contains(Act.USUAL_TEXT));
    }

    @Test
    void aJavaMethodIsATool() {
        FakeModel.Script script = model.script(Act.useTools("status {'id':'7'}", "status {}"));

        JsonNode response = Frames.finalResponse(
                api.stream("/responses", json("{'model':'clerk','stream':true,'input':'%s'}", script.tag()))
                        .all());

        assertThat(each(response.get("output"), "type")).containsExactly("mcp_call", "mcp_call", "message");
        assertThat(script.call(1).toolResults())
                .containsExactlyInAnyOrder("7 shipped", "Error: The argument id is missing.");
    }

    @Test
    void olderTurnsAreSummarisedOnceForTheModelAndStayWholeInTheStore() {
        FakeModel.Script answer = model.script();
        FakeModel.Script old = model.script(
                Act.useTools("rater {'message':'Rate it'}"),
                Act.say("Rated."),
                Act.say("{\"summary\":\"They spoke of Oslo.\"}"));
        String session = api.session("brief");
        api.turn(session, old.tag() + " Oslo");

        api.turn(session, answer.tag() + " and".repeat(80));

        assertThat(old.call(2).messages().getLast()).contains("Oslo", "[calls rater", "Tool: ");
        assertThat(String.join("\n", answer.call(0).messages()))
                .contains("They spoke of Oslo.")
                .doesNotContain(old.tag(), "tool: ");
        assertThat(api.get("/conversations/" + session + "/items").toString())
                .contains(old.tag())
                .doesNotContain("They spoke of Oslo.");
    }
}
