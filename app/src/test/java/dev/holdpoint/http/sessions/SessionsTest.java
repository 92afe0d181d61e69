package dev.holdpoint.http.sessions;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import java.util.List;
import org.junit.jupiter.api.Test;

class SessionsTest extends OnBothStores {
    @Test
    void aPauseIsTwoTurns() {
        String session = api.post("/sessions", json("{'metadata': {'user_name': 'Ada'}}"))
                .get("id")
                .asText();
        JsonNode asked = api.turn(session, "An outage");
        assertThat(asked.get("interrupt_type").asText()).isEqualTo("escalation_approval");
        assertThat(asked.at("/output/messages")).hasSize(1);
        assertThat(textOf(asked))
                .startsWith(Act.USUAL_TEXT)
                .contains("Ada", "CRITICAL", "true or false")
                .doesNotContain("{");

        JsonNode done = api.turn(session, "Yes.");
        assertThat(textOf(done)).containsPattern("TKT-[0-9A-F]{8}");
        assertThat(done.has("interrupt_type")).isFalse();
        assertThat(done.get("id")).isNotEqualTo(asked.get("id"));
        assertThat(api.get("/sessions/" + session + "/turns/" + asked.get("id").asText())
                        .get("output"))
                .isEqualTo(done.get("output"));

        JsonNode turns = api.get("/sessions/" + session).get("turns");
        assertThat(turns.valueStream().map(Api::textOf)).containsExactly(textOf(asked), textOf(done));
    }

    private List<String> listed(String query) {
        return each(api.get("/sessions?" + query).get("data"), "id");
    }

    @Test
    void sessionsAreOrderedByLastUseAndFoundByTheirWords() {
        String oslo = api.session("support_agent");
        api.turn(oslo, "An outage in the Oslo depot");
        String street = api.session("support_agent");
        api.turn(street, "An outage in the Hauptstraße depot");
        String empty = api.session("support_agent");
        api.turn(oslo, "yes");

        assertThat(listed("order_by=last_used_at&limit=3")).containsExactly(oslo, empty, street);
        assertThat(listed("order_by=last_used_at&limit=1&after=" + oslo)).containsExactly(empty);
        assertThat(listed("order_by=last_used_at&q=DEPOT")).containsExactly(oslo, street);
        assertThat(listed("q=depot")).containsExactly(street, oslo);
        assertThat(listed("limit=1&q=tkt-+depot")).containsExactly(oslo);
        assertThat(listed("q=hauptstrasse")).containsExactly(street);
        assertThat(listed("q=oslo+hauptstrasse")).isEmpty();
        assertThat(api.send("GET", "/sessions?order_by=title", null).status()).isEqualTo(422);

        JsonNode turns = api.get("/sessions/" + oslo + "?include=actions").get("turns");
        assertThat(turns.valueStream().map(turn -> turn.at("/actions/effects").asInt(-1)))
                .containsExactly(0, 1);
    }

    @Test
    void aDoubtfulAnswerGetsTheSameQuestionAgain() {
        String session = api.session("support_agent");
        JsonNode asked = api.turn(session, "An outage");
        JsonNode again = api.turn(session, "yes, but not today");
        assertThat(again.get("question_id")).isEqualTo(asked.get("question_id"));
        assertThat(textOf(again)).contains("Do you approve");
        assertThat(textOf(api.turn(session, json("[{'type': 'text', 'text': 'approved'}]"))))
                .contains("TKT-");
    }

    @Test
    void aQuestionRaisedInASessionCanBeAnsweredOnRuns() {
        String session = api.session("code_review");
        JsonNode asked = api.turn(session, "```Go\nx := 1\n```");
        assertThat(textOf(asked)).contains(Act.USUAL_TEXT + "\n\n").endsWith("accept, reject, re_review");
        assertThat(api.answer(asked.get("id").asText(), "accept").get("output").asText())
                .contains("Language: go");
    }

    @Test
    void aBusySessionRefusesAMessageAndDoesNotKeepIt() {
        FakeModel.Script script = model.script(Act.hold("a", "b"));
        String session = api.session("code_review");
        String run = api.say(session, script.tag()).expect(200).get("id").asText();
        api.say(session, "accept").expect(409);

        script.call(0).release();
        assertThat(api.settled(run).get("status").asText()).isEqualTo("interrupted");
        assertThat(textOf(api.turn(session, "accept"))).contains("accepted");
    }

    @Test
    void theLoserOfTwoAnswersStartsNoRun() {
        String session = api.session("code_review");
        api.turn(session, "x");
        assertThat(Api.together(8, _ -> api.say(session, "accept")))
                .extracting(Reply::status)
                .containsOnly(200, 409)
                .containsOnlyOnce(200);
        assertThat(api.get("/sessions/" + session).get("turns")).hasSize(2);
    }

    @Test
    void aLaterRunKeepsTheMessagesAndNothingElse() {
        String session = api.session("support_agent");
        String first = api.turn(session, "An outage").get("id").asText();
        JsonNode before = api.answer(first, true);

        JsonNode second =
                api.state(api.turn(session, "A typo").get("id").asText()).get("state_values");
        assertThat(second.has("ticket_id")).isFalse();
        assertThat(second.get("user_name").asText()).isEqualTo("Ada");
        assertThat(each(second.get("messages"), "content")).contains("An outage", "A typo");
        assertThat(api.state(first)).isEqualTo(before);
    }

    @Test
    void theTurnsTextOutranksMetadata() {
        String session = api.post("/sessions", json("{'metadata': {'message': 'other', 'ticket_id': 'TKT-1'}}"))
                .get("id")
                .asText();
        JsonNode values =
                api.state(api.turn(session, "A typo").get("id").asText()).get("state_values");
        assertThat(values.get("issue_description").asText()).isEqualTo("A typo");
        assertThat(values.has("ticket_id")).isFalse();
    }

    @Test
    void aFailedTurnSaysWhyAndTheSessionGoesOn() {
        String session = api.session("code_review");
        JsonNode failed = api.turn(
                session, model.script(Act.refuse(400, "content_filter", "no")).tag());
        assertThat(failed.get("status").asText()).isEqualTo("failed");
        assertThat(failed.get("error").asText()).contains("content filter");
        assertThat(api.turn(session, "x").get("interrupt_type").asText()).isEqualTo("review_decision");
    }

    @Test
    void sessionsStayApartAndDeletionTakesTheirRuns() {
        String session = api.session("code_review");
        String turn = api.turn(session, "x").get("id").asText();
        api.send("GET", "/sessions/" + api.session("code_review") + "/turns/" + turn, null)
                .expect(404);

        api.send("DELETE", "/sessions/" + session, null).expect(200);
        api.send("DELETE", "/sessions/" + session, null).expect(404);
        api.send("GET", "/runs/" + turn + "/state", null).expect(404);
        assertThat(each(api.get("/runs").get("data"), "id")).doesNotContain(turn);
    }

    @Test
    void aRepeatedTextAnswerDoesNotApproveWhatIsAskedNext() {
        String session = api.session("support_agent");
        api.turn(session, "A vague outage");
        api.turn(session, "yes");
        api.turn(session, "yes");
        JsonNode approval = api.turn(session, "yes");
        assertThat(approval.get("interrupt_type").asText()).isEqualTo("escalation_approval");

        api.say(session, "yes").expect(409);
        api.resume(approval.get("id").asText(), "yes").expect(409);
        assertThat(textOf(api.turn(session, "approve"))).contains("TKT-");
    }

    @Test
    void sessionsAreListedNewestFirstAndPaged() {
        Api own = api.with("x-agent-user-id", "lister");
        String older = own.session("code_review");
        own.turn(older, "the first words");
        String newer = own.session("assistant");
        JsonNode first = own.get("/sessions?limit=1");
        assertThat(each(first.get("data"), "id")).containsExactly(newer);
        assertThat(own.get("/sessions?after=" + newer).get("data"))
                .isEqualTo(own.get("/sessions?graph_id=code-review").get("data"))
                .singleElement()
                .asString()
                .contains(older, "the first words", "interrupted");
        own.send("DELETE", "/sessions/" + older, null).expect(200);
        assertThat(own.get("/sessions?limit=1").get("has_more").asBoolean()).isFalse();
    }
}
