package dev.holdpoint.http.runs;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RunsTest extends OnBothStores {
    @Test
    void aReviewPausesAndEnds() {
        String run = api.review("x = 1");
        JsonNode paused = api.settled(run);
        assertThat(paused.get("next_nodes")).isEqualTo(json("['await_user_decision']"));
        assertThat(paused.get("interrupt_payload")).isEqualTo(json("""
                {'type': 'review_decision', 'review': 'Looks good to me.', 're_review_count': 0,
                 'options': ['accept', 'reject', 're_review'], 'prompt': 'What should happen with this review?'}"""));

        JsonNode done = api.answer(run, " Accept ");
        assertThat(done.get("status").asText()).isEqualTo("complete");
        assertThat(done.get("interrupt_payload").isNull()).isTrue();
        assertThat(done.get("next_nodes")).isEmpty();
        assertThat(done.get("usage")).isEqualTo(json("{'input_tokens': 10, 'output_tokens': 5, 'total_tokens': 15}"));
        assertThat(done.get("state_values")).isEqualTo(json("""
                {'code_snippet': 'x = 1', 'language': 'python', 'review_output': 'Looks good to me.',
                 'user_decision': 'accept', 're_review_count': 0, 'messages': [
                  {'role': 'human', 'content': 'x = 1'}, {'role': 'ai', 'content': 'Reviewing your python code.'},
                  {'role': 'ai', 'content': 'Looks good to me.'},
                  {'role': 'ai', 'content': 'Review accepted. Language: python. Re-reviews: 0.'}]}"""));
    }

    @Test
    void aTicketIsStoredUnderItsEffectsKey() {
        String run = api.report("An outage");
        String ticket = api.answer(run, "true").at("/state_values/ticket_id").asText();

        JsonNode steps = api.get("/runs/" + run + "/history").get("data");
        assertThat(each(steps, "node"))
                .containsExactly(
                        "greet_and_collect", "analyze_issue", "assess_severity", "escalation_check", "create_ticket");
        assertThat(steps.at("/2/delta")).isEqualTo(json("{'severity': 'critical'}"));
        assertThat(steps.at("/2/usage/total_tokens").asInt()).isEqualTo(15);
        assertThat(steps.at("/4/effects/0/result/id").asText()).isEqualTo(ticket);
        assertThat(steps.at("/4/effects/0/key").asText()).startsWithIgnoringCase(ticket.substring(4));
        assertThat(each(api.get("/runs/" + run + "/history?after=3&limit=1").get("data"), "node"))
                .containsExactly("escalation_check");
    }

    @Test
    void aClarificationIsWordedOnceAndAddsToTheIssue() {
        FakeModel.Script script = model.script(Act.usual(), Act.usual(), Act.say("Which page?"));
        String run = api.report("vague outage " + script.tag());
        assertThat(api.settled(run).get("interrupt_payload"))
                .isEqualTo(json("{'type': 'clarification_needed', 'question': 'Which page?', 'attempt': 1}"));

        JsonNode state = api.answer(run, "a detail");
        assertThat(state.at("/interrupt_payload/severity").asText()).isEqualTo("critical");
        assertThat(each(state.at("/state_values/messages"), "content")).endsWith("Which page?", "a detail");
        assertThat(state.toString()).doesNotContain("internal");
        assertThat(script.calls()).hasSize(5);
    }

    @Test
    void anAnswerThatDoesNotFitChangesNothing() {
        String run = api.review("x = 1");
        JsonNode paused = api.settled(run);
        for (Object answer : Arrays.asList("acept", "", true, 5, null, List.of("accept"))) {
            JsonNode fault = api.resume(run, answer).expect(422).at("/detail/0");
            assertThat(fault.get("loc")).isEqualTo(json("['body', 'resume_value']"));
            assertThat(fault.get("msg").asText()).contains("accept, reject, re_review");
        }
        assertThat(api.state(run)).isEqualTo(paused);
    }

    @Test
    void oneOfManySimultaneousAnswersWins() {
        String run = api.report("An outage");
        api.settled(run);
        List<Reply> replies = Api.together(12, _ -> api.resume(run, "yes"));
        assertThat(replies).extracting(Reply::status).containsOnly(200, 409).containsOnlyOnce(200);
    }

    @Test
    void aRepeatedAnswerThatNamesItsQuestionMissesTheNextOne() {
        String run = api.review("x = 1");
        JsonNode answer = json(
                "{'resume_value': 're_review', 'question_id': %s}",
                api.settled(run).get("question_id"));
        api.post("/runs/" + run + "/resume", answer);
        api.settled(run);

        assertThat(api.send("POST", "/runs/" + run + "/resume", answer)
                        .expect(409)
                        .get("code")
                        .asText())
                .isEqualTo("question_settled");
        assertThat(api.state(run).at("/interrupt_payload/re_review_count").asInt())
                .isOne();
    }

    @Test
    void aRunThatIsNotPausedNamesItsStatus() {
        FakeModel.Script script = model.script(Act.hold("a", "b"));
        String run = api.review(script.tag());
        assertThat(api.resume(run, "accept").expect(409).get("detail").asText()).contains("running");
        script.call(0).release();
        api.answer(run, "reject");
        assertThat(api.resume(run, "accept").expect(409).get("detail").asText()).contains("complete");
    }

    @Test
    void undeclaredInputCannotPresetTheState() {
        String run = api.start(
                "code_review", Map.of("code_snippet", "x", "re_review_count", 3, "review_output", "mine", "other", 1));
        JsonNode values = api.settled(run).get("state_values");
        assertThat(values.get("re_review_count").asInt()).isZero();
        assertThat(values.has("other")).isFalse();
    }

    @Test
    void textComesBackAsItWasSent() {
        String code = "a\u0000b \"quoted\" \\ \r\n\ndata: {} 😀 <script> %s";
        assertThat(api.settled(api.review(code))
                        .at("/state_values/code_snippet")
                        .asText())
                .isEqualTo(code);
    }

    @Test
    void feedbackIsStored() {
        String path = "/runs/" + api.review("x") + "/feedback";
        api.post(path, json("{'score': 0.5, 'comment': 'fair'}"));
        api.post(path, json("{'score': '1', 'key': 'speed'}"));

        JsonNode first = api.get(path + "?limit=1");
        assertThat(each(first.get("data"), "comment")).containsExactly("fair");
        assertThat(each(first.get("data"), "key")).containsExactly("user_feedback");
        assertThat(first.get("has_more").asBoolean()).isTrue();
        assertThat(each(
                        api.get(path + "?after=" + first.get("last_id").asText())
                                .get("data"),
                        "key"))
                .containsExactly("speed");
    }

    @Test
    void runsAreListedNewestFirstByPageAndFilter() {
        List<String> paused = List.of(api.review("a"), api.review("b"), api.review("c"));
        String ended = api.report("A typo");
        paused.forEach(api::settled);
        api.settled(ended);

        var listed = new ArrayList<String>();
        JsonNode page = json("{'has_more': true, 'last_id': ''}");
        while (page.get("has_more").asBoolean()) {
            page = api.get("/runs?limit=2&after=" + page.get("last_id").asText());
            listed.addAll(each(page.get("data"), "id"));
        }
        assertThat(listed).doesNotHaveDuplicates().containsAll(paused).startsWith(ended);
        assertThat(each(api.get("/runs?status=Interrupted&graph_id=code-review").get("data"), "id"))
                .containsAll(paused)
                .doesNotContain(ended);
        assertThat(each(api.get("/runs?status=complete").get("data"), "id"))
                .contains(ended)
                .doesNotContainAnyElementsOf(paused);
    }

    @Test
    void aCallerThatWaitsNeedNotPoll() {
        JsonNode asked =
                api.post("/runs?wait=999", json("{'graph_id': 'support_agent', 'input': {'message': 'An outage'}}"));
        assertThat(asked.get("status").asText()).isEqualTo("interrupted");
        assertThat(api.post(
                                "/runs/" + asked.get("run_id").asText() + "/resume?wait=60",
                                json("{'resume_value': 'yes'}"))
                        .get("output")
                        .asText())
                .contains("TKT-");

        FakeModel.Script script = model.script(Act.hold("a", "b"));
        String state = "/runs/" + api.review(script.tag()) + "/state?wait=";
        assertThat(api.get(state + "0.05").get("status").asText()).isEqualTo("running");
        api.send("GET", state + "soon", null).expect(422);
        script.call(0).release();
        assertThat(api.get(state + "60").get("status").asText()).isEqualTo("interrupted");
    }
}
