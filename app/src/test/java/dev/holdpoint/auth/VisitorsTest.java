package dev.holdpoint.auth;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class VisitorsTest extends OnBothStores {
    @Override
    protected Api serve() {
        return rig.withTeam()
                .set("HOLDPOINT_PUBLIC_AGENTS", " Code-Review ")
                .set("HOLDPOINT_PUBLIC_RATE_LIMIT", "2/h")
                .serve()
                .api();
    }

    private Api visitor(String address) {
        return api.with(Visitors.HEADER, Visitors.newSecret()).with("X-Forwarded-For", address);
    }

    @Test
    void onlyTheNamedAgentIsOpenOnEveryProtocol() {
        Api visitor = visitor("198.51.100.1");
        visitor.send("POST", "/sessions", json("{'graph_id': 'assistant'}")).expect(401);
        visitor.send("POST", "/runs", json("{'graph_id': 'assistant', 'input': {'message': 'hi'}}"))
                .expect(401);
        visitor.send("POST", "/chat/completions", json("{'messages': [{'content': 'hi'}]}"))
                .expect(401);
        visitor.tryToRespond(
                        "{'conversation': '%s', 'model': 'assistant', 'input': 'hi'}", visitor.session("code_review"))
                .expect(401);
        for (String path :
                List.of("/agents", "/agents/assistant", "/runs", "/questions", "/sessions", "/metrics", "/usage"))
            visitor.send("GET", path, null).expect(401);
        visitor.as("nobody").send("GET", "/agents/code_review", null).expect(401);
        visitor.tryToRespond("{'model': 'code_review', 'input': '%s'}", "x".repeat(40_000))
                .expect(413);
    }

    @Test
    void aVisitorsThreadIsTheirsAloneByTheSecretThatTheyWereGiven() {
        Reply first = api.tryToRespond("{'model': 'code_review', 'input': 'x'}");
        String answer =
                "/questions/" + first.expect(200).at("/pending_questions/0/id").asText() + "/answer";
        for (Api other : List.of(api, visitor("198.51.100.2"), api.as("bob")))
            other.send("POST", answer, Map.of("value", "accept")).expect(404);
        assertThat(api.with(Visitors.HEADER, first.header(Visitors.HEADER))
                        .post(answer, Map.of("value", "accept"))
                        .get("answered_by")
                        .asText())
                .isEqualTo("a visitor");
        api.with(Visitors.HEADER, "short")
                .send("GET", "/agents/code_review", null)
                .expect(422);
    }

    @Test
    void eachVisitorHasALimitAndANewIdentityMeetsThatOfTheAddress() {
        String request = "{'model': 'code_review', 'input': 'x'}";
        Api eager = visitor("198.51.100.3");
        assertThat(IntStream.range(0, 3).map(_ -> eager.tryToRespond(request).status()))
                .containsExactly(200, 200, 429);
        // What a caller writes in the header stands before what the proxy adds.
        for (int i = 0; i < 8; i++)
            visitor("203.0.113." + i + ", 198.51.100.3:5000").respond(request);
        assertThat(visitor("198.51.100.3")
                        .send("POST", "/sessions", json("{'graph_id': 'code_review'}"))
                        .expect(429)
                        .toString())
                .contains("your address");
        visitor("198.51.100.4").respond(request);
        for (int i = 0; i < 3; i++) api.as("alice").respond(request);
    }

    @Test
    void aVisitorIsNotToldWhoAnsweredOrWhatTheyNoted() {
        Api visitor = visitor("198.51.100.5");
        String session = visitor.session("code_review");
        JsonNode asked = visitor.turn(session, "x");
        String answer = "/questions/" + asked.get("question_id").asText() + "/answer";
        api.as("carol").post(answer, Map.of("value", "reject", "comment", "internal"));
        visitor.settled(asked.get("run_id").asText());
        String seen = visitor.send("POST", answer, Map.of("value", "accept")).expect(409)
                + textOf(visitor.turn(session, "Well?"))
                + visitor.get("/sessions/" + session);
        assertThat(seen).contains("rejected").doesNotContain("carol", "internal");
    }
}
