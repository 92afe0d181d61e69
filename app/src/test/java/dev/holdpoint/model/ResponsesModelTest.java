package dev.holdpoint.model;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.FakeReasoningModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A model that takes tools only over Responses, reached through each kind of endpoint. */
class ResponsesModelTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final FakeReasoningModel model = rig.own(new FakeReasoningModel());
    private final List<String> refunded = new CopyOnWriteArrayList<>();
    private final ToolAgent clerk = new ToolAgent(
            "clerk",
            "Refunds",
            "Refund orders.",
            ServerTool.of("refund", "Refunds", Order.class, o -> refunded.add(o.id())));

    record Order(String id) {}

    private Rig atOpenAi() {
        return rig.set("OPENAI_BASE_URL", model.url() + "/v1");
    }

    private List<String> paths() {
        return model.requests().stream().map(FakeReasoningModel.Request::uri).toList();
    }

    @ParameterizedTest
    @CsvSource({
        "OPENAI_BASE_URL, /v1, , /v1/responses, 2",
        "AZURE_OPENAI_ENDPOINT, '', , /openai/v1/responses, 2",
        "AZURE_OPENAI_ENDPOINT, '', 2024-10-21, /openai/v1/responses, 2",
        "FOUNDRY_PROJECT_ENDPOINT, /api/projects/p, , /api/projects/p/openai/v1/responses, 1"
    })
    void anAgentWithToolsWorksWithNoSetting(String setting, String path, String version, String called, int first) {
        rig.set("OPENAI_BASE_URL", "").set("OPENAI_API_KEY", "").set(setting, model.url() + path);
        if (!setting.startsWith("OPENAI")) rig.set("AZURE_OPENAI_API_KEY", "azure-key");
        if (version != null) rig.set("AZURE_OPENAI_API_VERSION", version);
        Api api = rig.serve(clerk).api();
        String session = api.session("clerk");

        api.turn(session, "Refund A-1");
        assertThat(paths()).hasSize(first);

        assertThat(textOf(api.turn(session, "yes"))).isEqualTo("Over Responses.");
        assertThat(refunded).containsExactly("A-1");
        assertThat(paths()).hasSize(first + 1).endsWith(called, called);
    }

    @ParameterizedTest
    @ValueSource(strings = {"clerk", "desk"})
    void reasoningReturnsAfterAnApprovalAndARestartAndReachesNoCaller(String agent) {
        atOpenAi().file("desk.yaml", "{name: desk, instructions: Route., tools: [{type: agent, name: clerk}]}");
        Rig.Local before = rig.serve(clerk);
        String run = before.api().start(agent, Map.of("message", "Refund A-1"));
        JsonNode paused = before.api().settled(run);
        before.server().close();
        int earlier = model.requests().size();

        Api api = rig.serve(clerk).api();
        JsonNode done = api.answer(run, true);

        assertThat(done.get("status").asText()).isEqualTo("complete");
        List<JsonNode> inputs = model.requests().stream()
                .skip(earlier)
                .filter(request -> request.body().has("input"))
                .map(request -> request.body().get("input"))
                .toList();
        assertThat(inputs).isNotEmpty().allSatisfy(input -> {
            assertThat(each(input, "type"))
                    .containsExactly("message", "reasoning", "message", "function_call", "function_call_output");
            assertThat(input.get(2))
                    .isEqualTo(
                            json(
                                    "{'type': 'message', 'role': 'assistant', 'content': 'Let me look.', 'phase': 'commentary'}"));
        });
        assertThat(List.of(paused, done, api.get("/runs/" + run + "/history"), api.get("/questions"))
                        .toString())
                .doesNotContain(FakeReasoningModel.ENCRYPTED);
    }

    @Test
    void aCallersOwnFunctionKeepsItsReasoningForThatModelAlone() {
        Rig.Local first = atOpenAi().set("HOLDPOINT_MODEL_API", "responses").serve();
        JsonNode called = first.api().respond("{'input': 'Go', 'tools': [{'type': 'function', 'name': 'look'}]}");
        String result =
                "{'previous_response_id': %s, 'input': [{'type': 'function_call_output', 'call_id': 'call_1', 'output': 'x'}]}";

        JsonNode answered = first.api().respond(result, called.get("id"));

        assertThat(called.toString()).doesNotContain(FakeReasoningModel.ENCRYPTED);
        assertThat(answered.at("/usage/output_tokens_details/reasoning_tokens").asInt())
                .isEqualTo(3);
        assertThat(model.requests().getLast().body().toString()).contains(FakeReasoningModel.ENCRYPTED);

        first.server().close();
        rig.set("HOLDPOINT_MODEL", "another")
                .serve()
                .api()
                .respond("{'previous_response_id': %s, 'input': 'More'}", answered.get("id"));
        assertThat(model.requests().getLast().body().toString())
                .contains("call_1")
                .doesNotContain(FakeReasoningModel.ENCRYPTED);
    }

    @Test
    void aPromptWithNoToolsStaysOnChatAndAForcedApiIsKept() {
        Rig.Local unforced = atOpenAi().serve(clerk);
        unforced.api().respond("{'model': 'clerk', 'input': 'Go'}");
        assertThat(textOf(unforced.api().respond("{'input': 'Hello'}"))).isEqualTo("Over chat.");
        unforced.server().close();

        Api forced = rig.set("HOLDPOINT_MODEL_API", "chat").serve(clerk).api();
        assertThat(forced.respond("{'model': 'clerk', 'input': 'Go'}")
                        .at("/error/code")
                        .asText())
                .isEqualTo("model_rejected_request");
    }

    @Test
    void aProjectThatServesOnlyChatGoesOnWorking() {
        FakeModel.Script script = rig.model().script(Act.refuse(404, "", "no route"));
        Api api = rig.set("OPENAI_BASE_URL", "")
                .set("OPENAI_API_KEY", "")
                .set("FOUNDRY_PROJECT_ENDPOINT", rig.model().url() + "/api/projects/p")
                .set("AZURE_OPENAI_API_KEY", "azure-key")
                .serve()
                .api();

        for (int i = 0; i < 2; i++)
            assertThat(textOf(api.respond("{'input': '%s'}", script.tag()))).isEqualTo(Act.USUAL_TEXT);
        assertThat(script.calls()).hasSize(3);
    }

    @Test
    void anAgentsOwnProviderGetsItsOwnKeyAndOptionsOverTheServersDefaults() {
        Api api = rig.set("HOLDPOINT_REASONING_EFFORT", "low")
                .set("HOLDPOINT_MAX_OUTPUT_TOKENS", "500")
                .set("OTHER_KEY", "other-key")
                .file("own.yaml", """
                        name: own
                        instructions: Help.
                        model: big
                        reasoning_effort: High
                        provider: {base_url: "%s/v1/", api_key: "${OTHER_KEY}", api: responses}
                        """.formatted(model.url()))
                .file(
                        "keyless.yaml",
                        "{name: keyless, instructions: Help., model: m, max_output_tokens: 9, provider: {base_url: '%s/v1'}}"
                                .formatted(model.url()))
                .serve()
                .api();
        FakeModel.Script script = rig.model().script();

        api.respond("{'model': 'own', 'input': 'Hello'}");
        api.respond("{'model': 'keyless', 'input': 'Hello'}");
        api.respond("{'input': '%s'}", script.tag());

        FakeReasoningModel.Request own = model.requests().getFirst();
        assertThat(own.authorization()).isEqualTo("Bearer other-key");
        assertThat(own.body().toString())
                .contains("\"model\":\"big\"", "\"effort\":\"high\"", "\"max_output_tokens\":500");
        assertThat(model.requests().getLast().authorization()).isNull();
        assertThat(model.requests()
                        .getLast()
                        .body()
                        .get("max_completion_tokens")
                        .asInt())
                .isEqualTo(9);
        assertThat(script.call(0).body().get("reasoning_effort").asText()).isEqualTo("low");
    }
}
