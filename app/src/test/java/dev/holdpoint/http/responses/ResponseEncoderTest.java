package dev.holdpoint.http.responses;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** Streams, statuses, ids and headers. */
class ResponseEncoderTest extends OnBothStores {
    private static final String PARTITION = "0123456789abcdef00";

    private static String foundryId(String prefix) {
        return prefix + "_" + PARTITION + UUID.randomUUID().toString().replace("-", "");
    }

    private Frames stream(String agent, String input) {
        return api.with("Accept", "application/json").stream(
                "/responses", Map.of("model", agent, "input", input, "stream", true));
    }

    private static String message(Reply refusal, int status) {
        return refusal.expect(status).at("/error/message").asText();
    }

    @Test
    void severalModelCallsMakeOneLifecycleWhichIsStored() {
        JsonNode response =
                Frames.finalResponse(stream("support_agent", "An outage").all());
        assertThat(response.at("/usage/input_tokens_details/cached_tokens").asInt())
                .isEqualTo(6);
        assertThat(each(response.get("output"), "type")).containsExactly("message");
        assertThat(api.get("/responses/" + response.get("id").asText())).isEqualTo(response);
    }

    @Test
    void aRetriedReplyIsANewItemOnAStreamAndLeavesNoTraceElsewhere() {
        FakeModel.Script script = model.script(Act.breakAfter("half"));
        Frames stream = stream("code_review", script.tag());
        stream.untilText("half");
        script.call(0).release();
        JsonNode response = Frames.finalResponse(stream.all());
        assertThat(each(response.get("output"), "status")).containsExactly("incomplete", "completed");
        assertThat(response.at("/output/1/content/0/text").asText())
                .startsWith("Reviewing your code.\n\n" + Act.USUAL_TEXT);

        JsonNode next = api.respond("{'previous_response_id': %s, 'input': 'accept'}", response.get("id"));
        assertThat(api.get("/responses/" + next.get("id").asText() + "/input_items")
                        .toString())
                .doesNotContain("half");

        FakeModel.Script unstreamed = model.script(call -> call.text("half"));
        assertThat(textOf(api.respond("{'input': '%s'}", unstreamed.tag()))).isEqualTo(Act.USUAL_TEXT);
    }

    @Test
    void aFailureEndsTheLifecycleWithItsCause() {
        JsonNode response = Frames.finalResponse(
                stream("assistant", model.script(Act.refuse(401, "", "")).tag()).all());
        assertThat(response.get("status").asText()).isEqualTo("failed");
        assertThat(response.at("/error/code").asText()).isEqualTo("model_auth");
        assertThat(response.get("completed_at").isNull()).isTrue();
    }

    @Test
    void aCancelEndsAStreamAsFailedWithTheStatusCancelled() {
        Frames stream = api.stream(
                "/responses",
                json(
                        "{'input': '%s', 'stream': true, 'background': true}",
                        model.script(Act.hold("seen", "")).tag()));
        stream.untilText("seen");
        String path = "/responses/"
                + stream.seen().getFirst().data().at("/response/id").asText();
        assertThat(message(api.send("DELETE", path, null), 400)).isEqualTo("Cannot delete an in-flight response.");
        api.post(path + "/cancel", null);

        List<Frames.Frame> frames = stream.all();
        assertThat(frames.getLast().kind()).isEqualTo("response.failed");
        assertThat(Frames.finalResponse(frames).get("status").asText()).isEqualTo("cancelled");
        assertThat(api.stream(path + "?stream=true").all()).isEqualTo(frames);
        assertThat(api.stream(path + "?stream=true&starting_after=999").all()).isEmpty();
    }

    @Test
    void aForegroundResponseIsHiddenWhileItRunsAndCancelledIfItsClientLeaves() {
        FakeModel.Script script = model.script(Act.hold("seen", ""));
        String path;
        try (Frames stream = stream("assistant", script.tag())) {
            stream.untilText("seen");
            path = "/responses/"
                    + stream.seen().getFirst().data().at("/response/id").asText();
            api.send("GET", path, null).expect(404);
            api.send("POST", path + "/cancel", null).expect(404);
        }
        script.call(0).awaitHangUp();
        assertThat(api.get(path).get("status").asText()).isEqualTo("cancelled");
        assertThat(textOf(api.get(path))).isEqualTo("seen");
    }

    private Socket post(JsonNode body) throws IOException {
        var socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(api.url()).getPort());
        socket.getOutputStream()
                .write("POST /responses HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s"
                        .formatted(body.toString().length(), body)
                        .getBytes(UTF_8));
        return socket;
    }

    @Test
    void aClientThatLeavesCancelsItsQuestionButNeverItsAnswer() throws IOException {
        FakeModel.Script answered = model.script(Act.usual(), Act.hold("second ", "review"));
        JsonNode asked = api.respond("{'model': 'code_review', 'input': '%s'}", answered.tag());
        try (Socket socket = post(json("{'previous_response_id': %s, 'input': 're_review'}", asked.get("id")))) {
            answered.call(1);
            socket.shutdownOutput();
            // The server hangs up once it has noticed.
            assertThat(socket.getInputStream().readAllBytes()).isEmpty();
        }
        FakeModel.Script fresh = model.script(Act.hold("a", "b"));
        try (Socket _ = post(json("{'input': '%s'}", fresh.tag()))) {
            fresh.call(0);
        }
        fresh.call(0).awaitHangUp();
        answered.call(1).release();
        assertThat(api.settled(asked.get("run_id").asText())
                        .at("/interrupt_payload/review")
                        .asText())
                .isEqualTo("second review");
    }

    @Test
    void eachWrongMomentHasItsMessage() {
        String plain = "/responses/" + api.respond("{'input': 'hi'}").get("id").asText();
        assertThat(message(api.send("POST", plain + "/cancel", null), 400))
                .isEqualTo("Cannot cancel a synchronous response.");
        assertThat(message(api.send("GET", plain + "?stream=true", null), 400)).endsWith("background=true.");

        Map.of(
                        "Cannot cancel a completed response.",
                        Act.usual(),
                        "Cannot cancel a failed response.",
                        Act.refuse(400, "", ""),
                        "Cannot cancel a response in terminal state.",
                        Act.stopFor("length", "a"))
                .forEach((expected, act) -> {
                    JsonNode response = api.respond(
                            "{'input': '%s', 'background': true}",
                            model.script(act).tag());
                    api.settled(response.get("run_id").asText());
                    String path = "/responses/" + response.get("id").asText();
                    assertThat(message(api.send("POST", path + "/cancel", null), 400))
                            .isEqualTo(expected);
                    assertThat(message(api.send("GET", path + "?stream=true", null), 400))
                            .endsWith("stream=true.");
                });
    }

    @Test
    void foundrysIdsAreTakenAndTheirPartitionIsPassedOn() {
        String id = foundryId("caresp");
        Api named = api.with("x-agent-response-id", id);
        String request =
                "{'agent_reference': {'type': 'agent_reference', 'name': 'code-review', 'version': '3'}, 'input': 'x'}";
        JsonNode asked = named.respond(request);
        assertThat(asked.get("id").asText()).isEqualTo(id);
        assertThat(asked.at("/output/0/id").asText()).startsWith("msg_" + PARTITION);
        assertThat(asked.at("/output/0/agent_reference"))
                .isEqualTo(json(request).get("agent_reference"));
        assertThat(named.respond(request)).isEqualTo(asked).isEqualTo(api.get("/responses/" + id));
        named.tryToRespond("{'input': 'another'}").expect(409);

        assertThat(api.respond("{'previous_response_id': '%s', 'input': 'accept'}", id)
                        .get("id")
                        .asText())
                .matches("caresp_" + PARTITION + "\\w{32}");
        assertThat(api.respond("{'conversation': {'id': '%s'}, 'input': 'hi'}", foundryId("conv"))
                        .get("id")
                        .asText())
                .startsWith("caresp_" + PARTITION);
    }

    @Test
    void platformHeadersAreOnRepliesAndErrors() {
        String trace = "4bf92f3577b34da6a3ce929d0e0e4736";
        Reply traced = api.with("traceparent", "00-" + trace + "-00f067aa0ba902b7-01")
                .with("x-request-id", "theirs")
                .tryToRespond("{'input': 'hi'}");
        assertThat(traced.header("x-request-id")).isEqualTo(trace);
        assertThat(traced.header("x-platform-server")).matches("holdpoint/\\S+ \\(java/\\d+\\)");
        assertThat(traced.header("x-agent-session-id"))
                .matches("[0-9a-f]{63}")
                .isEqualTo(traced.json().get("agent_session_id").asText());
        assertThat(api.tryToRespond("{'input': 'hi', 'agent_session_id': 's1'}").header("x-agent-session-id"))
                .isEqualTo("s1");

        Reply missing = api.with("x-request-id", "theirs").send("GET", "/v1/responses/" + foundryId("caresp"), null);
        assertThat(missing.expect(404).at("/error/additionalInfo/request_id").asText())
                .isEqualTo("theirs");
        assertThat(missing.header("x-platform-error-source")).isEqualTo("user");
        assertThat(api.send("GET", "/responses/resp_1", null)
                        .expect(400)
                        .at("/error/code")
                        .asText())
                .isEqualTo("invalid_parameters");
        assertThat(api.send("GET", "/v1/embeddings", null).expect(404).has("error"))
                .isTrue();
    }
}
