package dev.holdpoint.http.a2a;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** A2A 1.0, on the wire. */
class A2aTest extends OnBothStores {
    private static JsonNode request(String method, String params, Object... values) {
        return json("{'jsonrpc': '2.0', 'id': 'r1', 'method': '" + method + "', 'params': " + params + "}", values);
    }

    private JsonNode result(String path, JsonNode request) {
        JsonNode reply = api.with("A2A-Version", "1.0").post(path, request);
        assertThat(reply.get("id").asText()).isEqualTo("r1");
        assertThat(reply.has("result")).as(reply.toString()).isTrue();
        return reply.get("result");
    }

    private JsonNode send(String agent, String fields, Object... values) {
        return result(
                        "/a2a" + agent,
                        request("SendMessage", "{'message': {'role': 'ROLE_USER', " + fields + "}}", values))
                .get("task");
    }

    private int error(JsonNode request) {
        return api.post("/a2a", request).at("/error/code").asInt();
    }

    private static String state(JsonNode task) {
        return task.at("/status/state").asText();
    }

    @Test
    void eachCardLeadsToItsAgentAndHasOnlyTheFieldsOfTheReadersVersion() {
        JsonNode card = api.with("A2A-Version", "1.0").get("/a2a/Code-Review/.well-known/agent-card.json");
        assertThat(card.at("/supportedInterfaces/0"))
                .isEqualTo(json(
                        "{'url': '%s/a2a/code_review', 'protocolBinding': 'JSONRPC', 'protocolVersion': '1.0'}",
                        api.url()));
        assertThat(card.has("url")).isFalse();
        assertThat(api.get("/.well-known/agent-card.json").get("url").asText()).isEqualTo(api.url() + "/a2a");
    }

    @Test
    void aCardIsSentAgainOnlyIfItDiffers() {
        String path = "/.well-known/agent-card.json";
        Reply first = api.send("GET", path, null);
        assertThat(first.header("Cache-Control")).contains("max-age");
        Api holder = api.with("If-None-Match", first.header("ETag"));
        holder.send("GET", path, null).expect(304);
        holder.with("A2A-Version", "1.0").get(path);
        holder.get("/a2a/code_review" + path);
    }

    @Test
    void aPauseIsAnsweredOnItsTaskOrOnItsContextAlone() {
        JsonNode asked = send("/support_agent", "'parts': [{'text': 'An outage'}, {'data': {'user_name': 'Ada'}}]");
        assertThat(state(asked)).isEqualTo("TASK_STATE_INPUT_REQUIRED");
        assertThat(asked.at("/status/message/parts/0/text").asText()).contains("Ada", "Do you approve");
        assertThat(state(send("", "'taskId': %s, 'parts': [{'text': 'hm'}]", asked.get("id"))))
                .isEqualTo("TASK_STATE_INPUT_REQUIRED");

        JsonNode done = send("", "'taskId': %s, 'parts': [{'text': 'yes'}]", asked.get("id"));
        assertThat(state(done)).isEqualTo("TASK_STATE_COMPLETED");
        assertThat(done.at("/artifacts/2/parts/0/text").asText()).contains("TKT-");
        assertThat(result("/a2a", request("GetTask", "{'id': %s}", asked.get("id"))))
                .isEqualTo(done);
        assertThat(result("/a2a", request("GetTask", "{'id': %s, 'historyLength': 1}", asked.get("id")))
                        .get("history"))
                .containsExactly(done.at("/history/5"));
        assertThat(error(request(
                        "SendMessage", "{'message': {'taskId': %s, 'parts': [{'text': 'more'}]}}", asked.get("id"))))
                .isEqualTo(-32_004);

        JsonNode review = send("/code_review", "'contextId': 'my context', 'parts': [{'text': 'x'}]");
        assertThat(review.get("contextId").asText()).isEqualTo("my context");
        assertThat(send("", "'contextId': 'my context', 'parts': [{'text': 'accept'}]")
                        .get("id"))
                .isEqualTo(review.get("id"));
    }

    @Test
    void aMessageThatIsSentAgainCountsOnce() {
        JsonNode task = send("/code_review", "'parts': [{'text': 'x'}]").get("id");
        UUID message = UUID.randomUUID();
        for (int i = 0; i < 2; i++)
            send("", "'messageId': '%s', 'taskId': %s, 'parts': [{'text': 're_review'}]", message, task);
        assertThat(api.state(task.asText())
                        .at("/interrupt_payload/re_review_count")
                        .asInt())
                .isOne();
    }

    @Test
    void aStreamGivesTheTaskItsTextAndItsStatusAndARestartReplacesTheText() {
        FakeModel.Script script = model.script(Act.breakAfter("half"));
        Frames stream = api.stream(
                "/a2a/code_review",
                request("SendStreamingMessage", "{'message': {'parts': [{'text': '%s'}]}}", script.tag()));
        stream.untilText("half");
        JsonNode task = stream.seen().getFirst().data().at("/result/task");
        assertThat(state(task)).isEqualTo("TASK_STATE_WORKING");
        Frames subscriber = api.stream("/a2a", request("SubscribeToTask", "{'id': %s}", task.get("id")));
        script.call(0).release();

        List<Frames.Frame> frames = stream.all();
        var text = new StringBuilder();
        for (Frames.Frame frame : frames.subList(1, frames.size() - 1)) {
            if (!frame.data().at("/result/artifactUpdate/append").asBoolean()) text.setLength(0);
            text.append(frame.data()
                    .at("/result/artifactUpdate/artifact/parts/0/text")
                    .asText());
        }
        assertThat(text)
                .hasToString(frames.getLast()
                        .data()
                        .at("/result/statusUpdate/status/message/parts/0/text")
                        .asText())
                .doesNotContain("half");
        assertThat(subscriber.all()).isEqualTo(frames);
    }

    @Test
    void tasksAreListedByLastChangeAndCancelled() {
        JsonNode older = send("/code_review", "'parts': [{'text': 'x'}]").get("id");
        JsonNode newer = result(
                        "/a2a/code_review",
                        request(
                                "SendMessage",
                                "{'configuration': {'returnImmediately': true}, 'message': {'parts': [{'text': '%s'}]}}",
                                model.script(Act.hold("a", "")).tag()))
                .get("task");
        assertThat(state(newer)).isEqualTo("TASK_STATE_WORKING");
        for (JsonNode task : List.of(newer.get("id"), older))
            assertThat(state(result("/a2a", request("CancelTask", "{'id': %s}", task))))
                    .isEqualTo("TASK_STATE_CANCELED");

        JsonNode first = result("/a2a", request("ListTasks", "{'status': 'TASK_STATE_CANCELED', 'pageSize': 1}"));
        assertThat(first.at("/tasks/0/id")).isEqualTo(older);
        assertThat(first.get("totalSize").asInt()).isEqualTo(2);
        assertThat(first.at("/tasks/0").has("artifacts")).isFalse();
        JsonNode second = result(
                "/a2a",
                request("ListTasks", "{'status': 'TASK_STATE_CANCELED', 'pageToken': %s}", first.get("nextPageToken")));
        assertThat(second.get("nextPageToken").asText()).isEmpty();
        assertThat(second.get("tasks"))
                .isEqualTo(result("/a2a", request("ListTasks", "{'contextId': %s}", newer.get("contextId")))
                        .get("tasks"));
    }

    @Test
    void aMalformedRequestIsRefusedAsAWholeAndStartsNothing() {
        String template =
                "{'jsonrpc': '2.0', 'id': %s, 'method': 'SendMessage', 'params': {'message': {'parts': [{'text': 'hi'}]}}}";
        JsonNode newestRun = api.get("/runs").at("/data/0/id");
        for (String id : List.of("{}", "[1]", "true")) {
            JsonNode reply = api.post("/a2a", json(template, id));
            assertThat(reply.at("/error/code").asInt()).as(id).isEqualTo(-32_600);
            assertThat(reply.get("id").isNull()).isTrue();
        }
        assertThat(api.get("/runs").at("/data/0/id")).isEqualTo(newestRun);
        for (String params : List.of("'text'", "7", "true"))
            assertThat(error(request("ListTasks", params))).as(params).isEqualTo(-32_600);
        assertThat(error(request("ListTasks", "[]"))).isEqualTo(-32_602);
    }

    @Test
    void onlyTheErrorsThatA2aDefinesCarryAReason() {
        assertThat(api.post("/a2a", request("GetTask", "{'id': 'x'}")).at("/error/data"))
                .containsExactly(
                        json(
                                "{'@type': 'type.googleapis.com/google.rpc.ErrorInfo', 'reason': 'TASK_NOT_FOUND', 'domain': 'a2a-protocol.org'}"));
        assertThat(api.post("/a2a", request("Dance", "{}")).get("error").has("data"))
                .isFalse();
    }

    @Test
    void eachFaultHasItsCode() {
        JsonNode ended = send("", "'parts': [{'text': 'hi'}]").get("id");
        Map.of(
                        request("Dance", "{}"),
                        -32_601,
                        request("GetTask", "{}"),
                        -32_602,
                        request("GetTask", "{'id': 'x'}"),
                        -32_001,
                        request("CancelTask", "{'id': %s}", ended),
                        -32_002,
                        request("SubscribeToTask", "{'id': %s}", ended),
                        -32_004,
                        request("CreateTaskPushNotificationConfig", "{}"),
                        -32_003,
                        request("SendMessage", "{'message': {'parts': [{'url': 'x'}]}}"),
                        -32_005,
                        request(
                                "SendMessage",
                                "{'message': {'taskId': %s, 'contextId': 'other', 'parts': [{'text': 'x'}]}}",
                                ended),
                        -32_602,
                        json("{'method': 'GetTask'}"),
                        -32_600)
                .forEach((request, code) ->
                        assertThat(error(request)).as(request.toString()).isEqualTo(code));
        assertThat(api.post("/a2a", "{").at("/error/code").asInt()).isEqualTo(-32_700);
        assertThat(api.with("A2A-Version", "2.0")
                        .post("/a2a", request("ListTasks", "{}"))
                        .at("/error/code")
                        .asInt())
                .isEqualTo(-32_009);
    }
}
