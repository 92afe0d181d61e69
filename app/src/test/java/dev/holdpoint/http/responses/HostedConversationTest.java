package dev.holdpoint.http.responses;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.FakeFoundryStorage;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.time.InstantSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HostedConversationTest {
    private static final String REPLY = "assistant: " + Act.USUAL_TEXT;

    private final Rig rig = new Rig(StoreKind.SQLITE);
    private final FakeFoundryStorage foundry = rig.own(new FakeFoundryStorage());
    private final FakeEntra entra = new FakeEntra(InstantSource.system());
    private final String conversation = foundry.newConversation();

    HostedConversationTest() {
        rig.set("FOUNDRY_HOSTING_ENVIRONMENT", "1")
                .set("FOUNDRY_PROJECT_ENDPOINT", foundry.project())
                .set("FOUNDRY_AGENT_NAME", "helper")
                .set("FOUNDRY_AGENT_VERSION", "3");
    }

    @AfterEach
    void close() throws Exception {
        rig.close();
    }

    private Api newSandbox() {
        return rig.set("HOLDPOINT_DATA_DIR", rig.folder().toString())
                .serve(entra.tokens())
                .api()
                .with("x-agent-user-id", "ada")
                .with("x-agent-foundry-call-id", FakeFoundryStorage.CALL_ID);
    }

    private JsonNode say(Api api, String agent, String input) {
        return api.respond("{'model': '%s', 'conversation': '%s', 'input': '%s'}", agent, conversation, input);
    }

    private static String id(JsonNode response) {
        return response.get("id").asText();
    }

    @Test
    void eachTurnIsInFoundrysConversationBeforeItsReplyEnds() {
        Api api = newSandbox();
        JsonNode first = say(api, "assistant", "One");
        assertThat(foundry.transcript(conversation)).containsExactly("user: One", REPLY);
        assertThat(foundry.response(id(first)).get("agent_reference"))
                .isEqualTo(json("{'type': 'agent_reference', 'name': 'helper', 'version': '3'}"));
        try (Frames frames = api.stream(
                "/responses", json("{'conversation': '%s', 'input': 'Two', 'stream': true}", conversation))) {
            frames.until(frame -> frame.kind().equals("response.completed"));
            assertThat(foundry.transcript(conversation)).containsExactly("user: One", REPLY, "user: Two", REPLY);
        }
        assertThat(entra.scopes()).containsExactly("https://ai.azure.com/.default");

        api.send("DELETE", "/responses/" + id(first), null).expect(200);
        assertThat(foundry.response(id(first)).isMissingNode()).isTrue();
    }

    @Test
    void aNewSandboxReadsTheConversationOnceAndLaterWhatWasAdded() {
        FakeModel.Script script = rig.model().script();
        foundry.add(conversation, json("{'type': 'function_call_output', 'call_id': 'lost', 'output': 'x'}"));
        foundry.say(conversation, "user", script.tag());
        foundry.add(conversation, json("{'type': 'web_search_call', 'status': 'completed'}"));
        foundry.say(conversation, "assistant", "Shall I? (question ref: 4k0q7m2h9c1t5v8e)");
        Api api = newSandbox();
        say(api, "assistant", "One");
        foundry.say(conversation, "user", "Two");
        say(api, "assistant", "");
        say(api, "assistant", "Three");
        assertThat(script.call(2).messages())
                .filteredOn(message -> !message.startsWith("system"))
                .containsExactly(
                        "user: " + script.tag(),
                        "assistant: Shall I?",
                        "user: One",
                        REPLY,
                        "user: Two",
                        REPLY,
                        "user: Three");
        assertThat(foundry.transcript(conversation))
                .hasSize(10)
                .endsWith("user: One", REPLY, "user: Two", REPLY, "user: Three", REPLY);
    }

    @Test
    void aChainOfResponsesGoesOnInNewSandboxes() {
        FakeModel.Script script = rig.model().script();
        JsonNode first = newSandbox().respond("{'input': '%s'}", script.tag());
        JsonNode second = newSandbox().respond("{'previous_response_id': '%s', 'input': 'Two'}", id(first));
        newSandbox().respond("{'previous_response_id': '%s', 'input': 'Three'}", id(second));
        assertThat(script.call(2).messages())
                .filteredOn(message -> !message.startsWith("system"))
                .containsExactly("user: " + script.tag(), REPLY, "user: Two", REPLY, "user: Three");
    }

    @Test
    void aResponseThatNobodyKnowsOrThatPausedElsewhereCannotBeFollowed() {
        JsonNode asked = newSandbox().respond("{'model': 'support_agent', 'input': 'An outage'}");
        assertThat(foundry.response(id(asked)).get("status").asText()).isEqualTo("completed");
        Api other = newSandbox();
        for (String previous : new String[] {id(asked), FakeFoundryStorage.newId("caresp")}) {
            assertThat(other.tryToRespond("{'previous_response_id': '%s', 'input': 'yes'}", previous)
                            .expect(404)
                            .at("/error/message")
                            .asText())
                    .contains("conversation", "agent_session_id", "Redis");
        }
    }

    @Test
    void anItemAddedInFoundryAnswersAQuestion() {
        Api api = newSandbox();
        say(api, "support_agent", "An outage");
        foundry.say(conversation, "user", "yes");
        assertThat(textOf(say(api, "support_agent", ""))).contains("TKT-");
    }

    @Test
    void aYesThatWasUsedNeverAnswersALaterQuestion() {
        FakeModel.Script script = rig.model().script();
        Api api = newSandbox();
        say(api, "support_agent", "An outage " + script.tag());
        foundry.say(conversation, "user", "yes");
        foundry.failWith(500);
        assertThat(textOf(say(api, "support_agent", "yes"))).contains("TKT-");
        assertThat(say(api, "support_agent", "Another outage").get("pending_questions"))
                .hasSize(1);
        foundry.failWith(0);
        JsonNode again = say(api, "support_agent", "");
        assertThat(again.get("pending_questions")).hasSize(1);
        assertThat(textOf(again)).doesNotContain("TKT-");
    }

    @Test
    void withStoreFalseTheHistoryIsReadAndNothingIsWritten() {
        foundry.say(conversation, "user", "An outage");
        Api api = newSandbox();
        String request = "{'model': 'support_agent', 'conversation': '%s', 'input': '%s', 'store': false}";
        assertThat(api.respond(request, conversation, "").get("pending_questions"))
                .hasSize(1);
        JsonNode answered = api.respond(request, conversation, "yes");
        assertThat(textOf(answered)).contains("TKT-");
        assertThat(foundry.response(id(answered)).isMissingNode()).isTrue();
        assertThat(foundry.transcript(conversation)).containsExactly("user: An outage");
    }

    @Test
    void aBackgroundResponseIsCopiedAtItsStartAndItsEnd() {
        FakeModel.Script script = rig.model().script(Act.hold("Half ", "done"));
        String id = id(newSandbox()
                .respond("{'conversation': '%s', 'input': '%s', 'background': true}", conversation, script.tag()));
        assertThat(foundry.response(id).get("status").asText()).isEqualTo("in_progress");
        script.call(0).release();
        Wait.until(() -> foundry.response(id).get("status").asText().equals("completed"));
        assertThat(foundry.transcript(conversation)).containsExactly("user: " + script.tag(), "assistant: Half done");
    }

    @Test
    void aTurnWhoseClientLeftIsCopiedAsCancelled() {
        FakeModel.Script script = rig.model().script(Act.hold("Half ", "done"));
        String id = FakeFoundryStorage.newId("caresp");
        try (Frames frames = newSandbox().with("x-agent-response-id", id).stream(
                "/responses", json("{'input': '%s', 'stream': true}", script.tag()))) {
            frames.untilText("Half");
        }
        assertThat(Wait.until(() -> foundry.response(id), response -> !response.isMissingNode())
                        .get("status")
                        .asText())
                .isEqualTo("cancelled");
    }

    @Test
    void aRepeatedRequestIsCopiedOnce() {
        Api api = newSandbox().with("x-agent-response-id", FakeFoundryStorage.newId("caresp"));
        say(api, "assistant", "One");
        say(api, "assistant", "One");
        assertThat(foundry.transcript(conversation)).containsExactly("user: One", REPLY);
    }

    @Test
    void aFailedResponseIsCopiedWithoutItsInput() {
        Api api = newSandbox();
        FakeModel.Script script = rig.model().script(Act.refuse(400, "invalid_request", "No."));
        JsonNode failed = say(api, "assistant", script.tag());
        assertThat(foundry.response(id(failed)).get("status").asText()).isEqualTo("failed");
        assertThat(foundry.transcript(conversation)).isEmpty();
    }

    @Test
    void aSecretThatTheAgentRemovesIsNotCopied() {
        rig.set("HOLDPOINT_MODEL", "offline");
        JsonNode response = say(newSandbox(), "oncall_copilot", "Login fails, password=hunter2hunter2");
        assertThat(response.get("status").asText()).isEqualTo("completed");
        assertThat(foundry.transcript(conversation).getFirst())
                .contains("Login fails")
                .doesNotContain("hunter2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"401", "500", "200", "unreachable", "no token"})
    void aFailureOfFoundrysStorageFailsNoTurn(String fault) {
        switch (fault) {
            case "unreachable" -> rig.set("FOUNDRY_PROJECT_ENDPOINT", "http://127.0.0.1:" + Loopback.freePort());
            case "no token" -> entra.goDown();
            default -> foundry.failWith(Integer.parseInt(fault));
        }
        Api api = newSandbox();
        assertThat(textOf(say(api, "assistant", "One"))).isEqualTo(Act.USUAL_TEXT);
        assertThat(textOf(api.respond(
                        "{'previous_response_id': '%s', 'input': 'Two'}", FakeFoundryStorage.newId("caresp"))))
                .isEqualTo(Act.USUAL_TEXT);
        assertThat(foundry.transcript(conversation)).isEmpty();
    }

    @Test
    void aServerThatIsNotHostedLeavesTheProjectsStorageAlone() {
        rig.set("FOUNDRY_HOSTING_ENVIRONMENT", "");
        say(newSandbox(), "assistant", "One");
        assertThat(foundry.transcript(conversation)).isEmpty();
        assertThat(entra.scopes()).isEmpty();
    }
}
