package dev.holdpoint.http.responses;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.ResponseSocketClient;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class SocketTest extends OnBothStores {
    private static final String UNSTORED = "{'store': false, 'previous_response_id': '%s', 'input': '%s'}";

    private ResponseSocketClient socket() {
        return rig.own(api.socket());
    }

    private static String id(JsonNode response) {
        return response.get("id").asText();
    }

    private static void assertNotFound(ResponseSocketClient socket, String id) {
        assertThat(socket.create(UNSTORED, id, "And?").error(400).get("code").asText())
                .isEqualTo("previous_response_not_found");
    }

    @Test
    void messagesAreServedInOrderWithTheEventsOfAStream() {
        FakeModel.Script script = model.script(Act.hold("One", " two"));
        ResponseSocketClient socket = socket().create(
                        "{'model': 'assistant', 'input': '%s', 'stream': false, 'stream_id': 'a'}", script.tag())
                .send("{")
                .create("{'model': 'assistant', 'input': 'Next'}");
        script.call(0).release();

        List<JsonNode> events = socket.events();
        assertThat(each(Json.tree(events), "type"))
                .startsWith("response.created", "response.in_progress", "response.output_item.added")
                .contains("response.output_text.delta")
                .endsWith("response.output_item.done", "response.completed");
        assertThat(each(Json.tree(events), "stream_id")).containsOnly("a");
        JsonNode response = events.getLast().get("response");
        assertThat(textOf(response)).isEqualTo("One two");
        assertThat(api.get("/responses/" + id(response))).isEqualTo(response);
        assertThat(socket.error(400).get("message").asText()).contains("not valid JSON");
        assertThat(textOf(socket.response())).isEqualTo(Act.USUAL_TEXT);
    }

    @Test
    void aRefusalNamesItsCauseAndLeavesTheSocketOpen() {
        ResponseSocketClient socket = socket();
        JsonNode refused = socket.send("{\"type\": \"response.cancel\", \"stream_id\": \"b\"}")
                .last();
        assertThat(refused.get("stream_id").asText()).isEqualTo("b");
        assertThat(refused.at("/error/param").asText()).isEqualTo("type");
        assertThat(socket.send("[]").error(400).get("message").asText()).contains("JSON object");
        assertThat(socket.send("").error(400).get("message").asText()).contains("required");
        assertThat(socket.create("{'input': 'x', 'background': true}")
                        .error(400)
                        .get("param")
                        .asText())
                .isEqualTo("background");
        assertThat(socket.create("{'input': 'x', 'model': 'asistant'}")
                        .error(404)
                        .get("code")
                        .asText())
                .isEqualTo("model_not_found");
        assertNotFound(socket, "resp_unknown");
        assertThat(textOf(socket.respond("{'model': 'assistant', 'input': 'Hello'}")))
                .isEqualTo(Act.USUAL_TEXT);
    }

    @Test
    void anUnstoredResponseIsContinuedOnlyOnItsSocketAndOnlyWhileItIsTheLatest() {
        FakeModel.Script script = model.script(Act.say("One"), Act.say("Two"));
        ResponseSocketClient socket = socket();
        JsonNode first = socket.respond("{'model': 'assistant', 'store': false, 'input': '%s'}", script.tag());
        api.send("GET", "/runs/" + first.get("run_id").asText() + "/state", null)
                .expect(404);
        assertNotFound(socket(), id(first));

        JsonNode second = socket.respond(UNSTORED, id(first), "More " + script.tag());
        assertThat(second.get("model").asText()).isEqualTo("assistant");
        assertThat(script.call(1).messages()).endsWith("assistant: One", "user: More " + script.tag());
        assertNotFound(socket, id(first));

        socket.create(
                        "{'store': false, 'previous_response_id': '%s', 'input': [{'call_id': 'never', 'output': 'x'}]}",
                        id(second))
                .error(400);
        assertNotFound(socket, id(second));
    }

    @Test
    void aWarmUpCallsNoModelAndItsInputLeadsTheNextRequest() {
        FakeModel.Script script = model.script(Act.callFunctions("get_weather"), Act.say("Mild"));
        ResponseSocketClient socket = socket();
        JsonNode warm = socket.respond("{'model': 'assistant', 'generate': false, 'input': '%s'}", script.tag());
        assertThat(warm.get("output")).isEmpty();
        assertThat(script.calls()).isEmpty();

        JsonNode called = socket.respond(
                "{'store': false, 'previous_response_id': '%s', 'tools': [{'type': 'function', 'name': 'get_weather'}]}",
                id(warm));
        assertThat(called.at("/output/0/call_id").asText()).isEqualTo("call_get_weather");
        assertThat(textOf(socket.respond(
                        "{'store': false, 'previous_response_id': '%s', 'input': [{'call_id': 'call_get_weather', 'output': '12 C'}]}",
                        id(called))))
                .isEqualTo("Mild");
        assertThat(script.call(1).toolResults()).containsExactly("12 C");
    }

    @Test
    void anOpenQuestionOutlivesItsSocketAndItsEviction() {
        ResponseSocketClient first = socket();
        JsonNode asked = first.respond("{'model': 'support_agent', 'store': false, 'input': 'An outage'}");
        first.create("{'store': false, 'previous_response_id': '%s', 'input': 7}", id(asked))
                .error(400);
        first.close();

        assertThat(textOf(socket().respond(UNSTORED, id(asked), "yes"))).contains("TKT-");
    }

    @Test
    void aRepeatedAnswerGetsThePostsConflict() {
        ResponseSocketClient socket = socket();
        JsonNode asked = socket.respond("{'model': 'support_agent', 'input': 'An outage'}");
        String answer = "{'previous_response_id': '%s', 'input': 'yes'}";
        socket.create(answer, id(asked)).create(answer, id(asked));

        assertThat(textOf(socket.response())).contains("TKT-");
        ObjectNode posted = api.tryToRespond(answer, id(asked)).expect(409).withObjectProperty("error");
        assertThat(socket.error(409)).isEqualTo(posted.without("additionalInfo"));
    }

    @Test
    void aRequestWithAResponseIdIsReplayedOnAnotherSocket() {
        FakeModel.Script script = model.script(Act.say("Once"), Act.say("Twice"));
        String request = "{'model': 'assistant', 'response_id': 'r-" + UUID.randomUUID() + "', 'input': '%s'}";
        JsonNode first = socket().respond(request, script.tag());

        assertThat(socket().respond(request, script.tag())).isEqualTo(first);
        assertThat(script.calls()).hasSize(1);
    }

    @Test
    void aMessageSentBeforeAQuestionDoesNotAnswerIt() {
        for (boolean stored : List.of(true, false)) {
            FakeModel.Script script = model.script(Act.hold("Looks", " fine"));
            String request = "{'model': 'code_review', 'conversation': 'c-" + UUID.randomUUID() + "', 'store': "
                    + stored + ", 'input': '%s'}";
            ResponseSocketClient socket = socket().create(request, script.tag()).create(request, "accept");
            socket.awaitPong();
            script.call(0).release();

            JsonNode asked = socket.response();
            assertThat(socket.error(409).get("code").asText()).isEqualTo("question_open");
            assertThat(api.state(asked.get("run_id").asText()).get("status").asText())
                    .isEqualTo("interrupted");
            JsonNode accepted = socket.respond(request, "accept");
            assertThat(accepted.get("run_id")).isEqualTo(asked.get("run_id"));
            assertThat(accepted.get("pending_questions")).isEmpty();
        }
    }

    @Test
    void aClientThatDisconnectsCancelsTheRunThatItStarted() {
        FakeModel.Script script = model.script(Act.hold("One", " two"));
        ResponseSocketClient socket = socket().create("{'model': 'assistant', 'input': '%s'}", script.tag());
        String run = socket.next().at("/response/run_id").asText();
        socket.close();

        assertThat(api.settled(run).get("status").asText()).isEqualTo("cancelled");
    }

    @Test
    void aGetThatIsNoHandshakeIsToldSo() {
        assertThat(api.send("GET", "/v1/responses", null)
                        .expect(400)
                        .at("/error/code")
                        .asText())
                .isEqualTo("upgrade_required");
        api.with("Sec-WebSocket-Version", "13").post("/responses", json("{'model': 'assistant', 'input': 'Hello'}"));
    }
}
