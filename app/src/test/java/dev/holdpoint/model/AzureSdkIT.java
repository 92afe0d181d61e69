package dev.holdpoint.model;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Authority;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.security.GeneralSecurityException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Azure's SDK over TLS, against the faults that it has by itself. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AzureSdkIT {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final FakeModel model;
    private final Api api;

    AzureSdkIT() throws IOException, GeneralSecurityException {
        Authority authority = Authority.in(rig.folder());
        model = rig.own(new FakeModel(authority));
        api = rig.set("HOLDPOINT_AZURE_CLIENT", "SDK")
                .set("AZURE_OPENAI_ENDPOINT", model.url())
                .set("AZURE_OPENAI_API_KEY", "azure-key")
                .set("AZURE_OPENAI_DEPLOYMENT_NAME", "gpt")
                .set("AZURE_OPENAI_API_VERSION", "2024-12-01-preview")
                .set("NODE_EXTRA_CA_CERTS", authority.pem().toString())
                .fork()
                .api();
    }

    @Test
    void anEscalationRunsThroughItAtAnyApiVersion() {
        FakeModel.Script script = model.script();
        JsonNode done = api.answer(api.report("An outage " + script.tag()), "yes");
        assertThat(done.get("output").asText()).startsWith(Act.USUAL_TEXT).contains("TKT-");
        assertThat(done.at("/usage/total_tokens").asInt()).isEqualTo(45);

        ModelCall call = script.call(2);
        assertThat(call.uri()).isEqualTo("/openai/deployments/gpt/chat/completions?api-version=2024-12-01-preview");
        assertThat(call.header("api-key")).isEqualTo("azure-key");
        assertThat(call.header("User-Agent")).contains("langchain4j-azure-openai");
        assertThat(call.body().at("/response_format/json_schema/strict").asBoolean())
                .isTrue();
    }

    @Test
    void aReplyThatIsNotWholeIsNeverTakenForOne() {
        Act errorFrame = call -> {
            call.text("half");
            call.chunk("{\"error\": {\"message\": \"oops\"}}");
        };
        FakeModel.Script script = model.script(errorFrame, call -> call.text("ends early"));
        assertThat(textOf(api.respond("{'input': '%s'}", script.tag()))).isEqualTo(Act.USUAL_TEXT);
        assertThat(script.calls()).hasSize(3);
        assertThat(api.respond(
                                "{'input': '%s'}",
                                model.script(Act.stopFor("content_filter", "half"))
                                        .tag())
                        .get("status")
                        .asText())
                .isEqualTo("incomplete");
        assertThat(api.respond(
                                "{'input': '%s'}",
                                model.script(Act.refuse(400, "content_filter", ""))
                                        .tag())
                        .at("/error/code")
                        .asText())
                .isEqualTo("content_filter");
    }

    @Test
    void interleavedCallsKeepTheirOwnArguments() {
        FakeModel.Script script = model.script(call -> {
            for (int i = 0; i < 2; i++)
                call.delta(json(
                        "{'tool_calls': [{'index': %1$d, 'id': 'c%1$d', 'type': 'function', 'function': {'name': 'look', 'arguments': '['}}]}",
                        i));
            for (int i = 0; i < 2; i++)
                call.delta(json("{'tool_calls': [{'index': %1$d, 'function': {'arguments': '%1$d]'}}]}", i));
            call.finish("tool_calls");
        });
        JsonNode response = api.respond(
                "{'input': '%s', 'tools': [{'name': 'look', 'parameters': {'type': 'object', 'properties': {'at': {'type': 'string'}}}}]}",
                script.tag());
        assertThat(each(response.get("output"), "arguments")).containsExactly("[0]", "[1]");
    }

    @Test
    void itStreamsHangsUpOnACancelAndLosesNoRaceWithAFastServer() {
        FakeModel.Script script = model.script(Act.hold("seen", ""));
        String run = api.review(script.tag());
        try (Frames stream = api.stream("/runs/" + run + "/stream")) {
            stream.untilText("seen");
        }
        api.post("/runs/" + run + "/cancel", null);
        script.call(0).awaitHangUp();
        assertThat(Api.together(60, _ -> textOf(api.respond("{'input': 'hi'}"))))
                .containsOnly(Act.USUAL_TEXT);
    }
}
