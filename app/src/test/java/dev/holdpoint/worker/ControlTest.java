package dev.holdpoint.worker;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Cancel, retry and idempotency keys. On Redis the second client talks to another replica. */
class ControlTest extends OnBothStores {
    private Api other;

    @Override
    protected Api serve() {
        Api first = rig.serve().api();
        other = store == StoreKind.REDIS ? rig.serve().api() : first;
        return first;
    }

    @Test
    void aCancelHangsUpKeepsWhatWasSeenAndFreesTheThread() {
        FakeModel.Script script = model.script(Act.hold("seen", "never"));
        String session = api.session("code_review");
        String run = api.say(session, script.tag()).expect(200).get("id").asText();
        Frames stream = other.stream("/runs/" + run + "/stream");
        stream.untilText("seen");

        other.post("/runs/" + run + "/cancel", null);
        script.call(0).awaitHangUp();
        assertThat(stream.all().getLast().kind()).isEqualTo("cancelled");
        assertThat(api.state(run).get("output").asText()).isEqualTo("Reviewing your code.\n\nseen");
        assertThat(api.get("/sessions/" + session + "/turns/" + run)
                        .get("status")
                        .asText())
                .isEqualTo("failed");
        assertThat(api.turn(session, "x").has("interrupt_type")).isTrue();
    }

    @Test
    void aCancelClosesTheOpenQuestion() {
        String run = api.report("An outage");
        api.settled(run);
        other.post("/runs/" + run + "/cancel", null);
        other.post("/runs/" + run + "/cancel", null);
        assertThat(api.state(run).get("questions")).isEmpty();
        assertThat(api.resume(run, "yes").expect(409).get("detail").asText()).contains("cancelled");
    }

    @Test
    void aRetryKeepsGoodStepsAndForgetsRejectedReplies() {
        FakeModel.Script script = model.script(Act.usual(), Act.usual(), Act.say("prose"), Act.say("more prose"));
        String run = api.report("An outage " + script.tag());
        assertThat(api.settled(run).at("/error/code").asText()).isEqualTo("invalid_model_reply");

        other.post("/runs/" + run + "/retry", null);
        assertThat(api.settled(run).get("error").isNull()).isTrue();
        assertThat(script.calls()).hasSize(5);
        assertThat(script.call(4).messages()).isEqualTo(script.call(2).messages());
        api.send("POST", "/runs/" + run + "/retry", null).expect(409);
    }

    @Test
    void aKeyGivesOneResultOnEveryRouteThatStartsATurn() {
        String paused = api.review("x");
        String failed = api.review(model.script(Act.refuse(400, "", "")).tag());
        List.of(paused, failed).forEach(api::settled);
        FakeModel.Script script = model.script();
        Map.of(
                        "/runs",
                        json("{'graph_id': 'code_review', 'input': {'code_snippet': '%s'}}", script.tag()),
                        "/runs/" + paused + "/resume",
                        json("{'resume_value': 're_review'}"),
                        "/runs/" + failed + "/retry",
                        json("{}"),
                        "/sessions/" + api.session("code_review") + "/turns",
                        json("{'input': '%s'}", script.tag()),
                        "/responses",
                        json("{'input': '%s'}", script.tag()),
                        "/chat/completions",
                        json("{'messages': [{'content': '%s'}]}", script.tag()))
                .forEach((path, body) -> {
                    List<JsonNode> replies = Api.together(
                            4,
                            i -> (i % 2 == 0 ? api : other)
                                    .with("Idempotency-Key", path)
                                    .post(path, body));
                    assertThat(replies)
                            .containsOnly(other.with("Idempotency-Key", path).post(path, body));
                    other.with("Idempotency-Key", path)
                            .send("POST", path, body.<ObjectNode>deepCopy().put("changed", true))
                            .expect(409);
                });
        script.call(3);
        assertThat(api.settled(paused).at("/interrupt_payload/re_review_count").asInt())
                .isOne();
        assertThat(script.calls()).hasSize(4);
    }

    @Test
    void aBusyThreadRefusesAMessageOnEveryProtocol() {
        FakeModel.Script script = model.script(Act.hold("a", "b"));
        JsonNode running = api.respond(
                "{'model': 'code_review', 'conversation': '%1$s', 'input': '%1$s', 'background': true}", script.tag());
        String run = running.get("run_id").asText();
        other.tryToRespond("{'conversation': '%s', 'input': 'accept'}", script.tag())
                .expect(409);
        other.tryToRespond("{'previous_response_id': %s, 'input': 'accept'}", running.get("id"))
                .expect(409);
        other.send("POST", "/conversations/" + script.tag() + "/items", json("{'items': ['accept']}"))
                .expect(409);
        other.say(api.state(run).get("thread_id").asText(), "accept").expect(409);
        other.resume(run, "accept").expect(409);

        script.call(0).release();
        assertThat(api.settled(run).get("status").asText()).isEqualTo("interrupted");
    }
}
