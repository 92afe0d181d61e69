package dev.holdpoint.http.questions;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuestionsTest extends OnBothStores {
    private static final JsonNode YES = json("{'value': 'yes', 'comment': 'Go on'}");

    private Api alice;
    private Api carol;

    @Override
    protected Api serve() {
        Api served = rig.withTeam()
                .set("HOLDPOINT_NEEDS_APPROVER", "Escalation-Approval")
                .serve()
                .api();
        alice = served.as("alice");
        carol = served.as("carol");
        return served;
    }

    private static String answerPath(JsonNode question) {
        return "/questions/" + question.asText() + "/answer";
    }

    private void approve(JsonNode question) {
        api.as("root")
                .settled(carol.post(answerPath(question), YES).get("run_id").asText());
    }

    private static List<String> ids(Api caller, String query) {
        return each(caller.get("/questions?" + query).get("data"), "id");
    }

    @Test
    void theInboxIsFilteredAndPagedOldestFirst() {
        Api bob = api.as("bob");
        List<String> asked = Stream.of("A vague thing", "An outage", "Another outage", "A third outage")
                .map(issue -> bob.settled(bob.report(issue)).get("question_id").asText())
                .toList();
        String review = bob.settled(bob.review("x")).get("question_id").asText();
        approve(Json.tree(asked.get(2)));

        assertThat(ids(bob, "agent=Support-Agent")).isEqualTo(asked);
        assertThat(ids(bob, "graph_id=Code-Review")).containsExactly(review);
        assertThat(bob.get("/questions/count?graph_id=code_review").get("count").asInt())
                .isOne();
        assertThat(ids(bob, "status=open&type=Escalation_Approval")).containsExactly(asked.get(1), asked.get(3));
        assertThat(ids(bob, "status=ANSWERED")).containsExactly(asked.get(2));
        assertThat(ids(bob, "status=open&limit=2&after=" + asked.get(2))).containsExactly(asked.get(3), review);
        assertThat(ids(carol, "order=desc&limit=1")).containsExactly(review);
        assertThat(ids(bob, "type=a%2Fb%C3%A9")).isEmpty();
    }

    @Test
    void aReservedQuestionTakesOneAnswerFromAnotherApproverAndRecordsIt() {
        String run = alice.report("An outage");
        JsonNode question = alice.settled(run).get("question_id");
        alice.resume(run, true).expect(403);
        alice.send("POST", answerPath(question), YES).expect(403);
        assertThat(carol.send("POST", answerPath(question), json("{'value': 'perhaps'}"))
                        .expect(422)
                        .at("/detail/0/loc/1")
                        .asText())
                .isEqualTo("value");

        JsonNode answered = carol.post(answerPath(question), YES);
        assertThat(answered.properties())
                .containsAll(
                        json("{'status': 'answered', 'answer': true, 'answered_by': 'carol', 'comment': 'Go on', 'owner': 'key:alice'}")
                                .properties());
        assertThat(answered.get("may_answer").asBoolean()).isFalse();
        assertThat(answered.get("may_read_run").asBoolean()).isFalse();
        assertThat(alice.get("/questions/" + question.asText()))
                .isEqualTo(answered.<ObjectNode>deepCopy().put("may_read_run", true));
        assertThat(api.as("root")
                        .send("POST", answerPath(question), YES)
                        .expect(409)
                        .get("detail")
                        .asText())
                .contains("by carol");
        assertThat(alice.settled(run).at("/state_values/ticket_id").asText()).startsWith("TKT-");
    }

    @Test
    void mayAnswerSaysWhetherAnAnswerWouldBeTaken() {
        Api root = api.as("root");
        JsonNode reserved =
                root.turn(alice.session("support_agent"), "An outage").get("question_id");
        assertThat(Stream.of(alice, root, carol).map(caller -> mayAnswer(caller, reserved)))
                .as("the owner, the admin who started the run, and another approver")
                .containsExactly(false, false, true);
        carol.post(answerPath(reserved), YES);

        String run = alice.review("x");
        JsonNode unreserved = alice.settled(run).get("question_id");
        assertThat(mayAnswer(alice, unreserved)).isTrue();
        alice.post("/runs/" + run + "/cancel", null);
        assertThat(mayAnswer(alice, unreserved)).isFalse();
    }

    private static boolean mayAnswer(Api caller, JsonNode question) {
        return caller.get("/questions/" + question.asText()).get("may_answer").asBoolean();
    }

    @Test
    void nobodyApprovesTheirOwnRequestByAnyRoundaboutWay() {
        Api disguised = carol.with("x-agent-user-id", "someone");
        carol.send(
                        "POST",
                        answerPath(
                                disguised.settled(disguised.report("An outage")).get("question_id")),
                        YES)
                .expect(403);

        Api root = api.as("root");
        root.send("POST", answerPath(root.settled(root.report("An outage")).get("question_id")), YES)
                .expect(403);
        root.send(
                        "POST",
                        answerPath(root.turn(alice.session("support_agent"), "An outage")
                                .get("question_id")),
                        YES)
                .expect(403);
    }

    @Test
    void inASessionTheOwnerIsToldToWaitAndThenToldTheOutcomeOnce() {
        String session = alice.session("support_agent");
        JsonNode asked = alice.turn(session, "An outage");
        assertThat(textOf(asked)).contains("waiting for an approver").doesNotContain("Reply yes");
        JsonNode waiting = alice.turn(session, "yes");
        assertThat(textOf(waiting)).contains("waiting for an approver");
        assertThat(waiting.get("question_id")).isEqualTo(asked.get("question_id"));

        approve(asked.get("question_id"));
        assertThat(textOf(alice.turn(session, "Any news?"))).contains("by carol", "Go on", "TKT-");
        assertThat(textOf(alice.turn(session, "A typo"))).contains("follow-up");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void onResponsesTheOutcomeComesInPlaceOfA409(boolean stored) {
        JsonNode asked = alice.respond("{'model': 'support_agent', 'input': 'An outage', 'store': %s}", stored);
        approve(asked.at("/pending_questions/0/id"));
        JsonNode told =
                alice.respond("{'previous_response_id': %s, 'input': 'yes', 'store': %s}", asked.get("id"), stored);
        assertThat(textOf(told)).contains("TKT-");
        alice.tryToRespond("{'previous_response_id': %s, 'input': 'yes'}", asked.get("id"))
                .expect(stored ? 409 : 404);
    }

    @Test
    void anUnstoredTurnOnAConversationHearsItsOutcomeToo() {
        String request = "{'model': 'support_agent', 'conversation': 'unstored', 'store': false, 'input': 'An outage'}";
        approve(alice.respond(request).at("/pending_questions/0/id"));
        assertThat(textOf(alice.respond(request))).contains("TKT-");
    }

    @Test
    void aMessageNeverAnswersAQuestionThatItsSenderHasNotSeen() {
        String session = alice.session("code_review");
        JsonNode asked = alice.turn(session, "x");
        carol.post(answerPath(asked.get("question_id")), json("{'value': 're_review'}"));
        JsonNode next = alice.settled(asked.get("id").asText()).get("question_id");

        JsonNode told = alice.turn(session, "accept");
        assertThat(told.get("question_id")).isEqualTo(next);
        assertThat(textOf(told)).contains("re_review", Act.USUAL_TEXT, "not acted on");
        assertThat(textOf(alice.turn(session, "accept"))).contains("accepted");
    }

    @Test
    void aChatIsToldOfACancelAsAnOrdinaryReply() {
        var messages = new ArrayList<Object>(List.of(Map.of("content", "An outage")));
        messages.add(alice.post("/chat/completions", Map.of("model", "support_agent", "messages", messages))
                .at("/choices/0/message"));
        api.as("root").post("/runs/" + alice.get("/runs").at("/data/0/id").asText() + "/cancel", null);
        messages.add(Map.of("content", "yes"));
        assertThat(alice.post("/chat/completions", Map.of("messages", messages))
                        .at("/choices/0/message/content")
                        .asText())
                .contains("cancelled by root");
    }
}
