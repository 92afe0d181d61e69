package dev.holdpoint.http.questions;

import static dev.holdpoint.rig.Api.each;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import java.net.URLEncoder;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class QuestionSearchTest extends OnBothStores {
    @Override
    protected Api serve() {
        return rig.withTeam()
                .set("HOLDPOINT_NEEDS_APPROVER", "escalation_approval")
                .serve()
                .api();
    }

    private static String ask(Api owner, String issue) {
        return owner.settled(owner.start("support_agent", Map.of("message", issue)))
                .get("question_id")
                .asText();
    }

    /** Also checks that the count agrees with the list. */
    private static List<String> found(Api reader, String query) {
        List<String> ids = each(reader.get("/questions?" + query).get("data"), "id");
        assertThat(reader.get("/questions/count?" + query).get("count").asInt())
                .as(query)
                .isEqualTo(ids.size());
        return ids;
    }

    private static String q(String text) {
        return "q=" + URLEncoder.encode(text, UTF_8);
    }

    @Test
    void aSearchAndItsCountCoverWhatTheReaderMaySee() {
        Api alice = api.as("alice");
        Api carol = api.as("carol");
        String zurich = ask(alice, "An outage in Zürich, Hauptstraße 5");
        String rome = ask(api.as("bob").with("x-agent-user-id", "c-17"), "An outage in Rome, 100% (all) of it");
        String own = ask(carol, "An outage in Oslo");
        String vague = ask(alice, "A vague thing");

        assertThat(found(carol, "status=open")).containsExactly(zurich, rome, own, vague);
        assertThat(found(carol, q("HAUPTSTRASSE  zurich"))).containsExactly(zurich);
        assertThat(found(carol, q("100% (ALL"))).containsExactly(rome);
        assertThat(found(carol, q("rome oslo"))).isEmpty();
        assertThat(found(carol, q(own))).containsExactly(own);
        assertThat(found(carol, "requester=C-17")).containsExactly(rome);
        assertThat(found(carol, "requester=ali&type=escalation_approval")).containsExactly(zurich);
        assertThat(found(carol, "may_answer=true&q=outage")).containsExactly(zurich, rome);
        assertThat(found(carol, "may_answer=false")).containsExactly(own);
        assertThat(each(carol.get("/questions?q=outage&limit=1&after=" + rome).get("data"), "id"))
                .containsExactly(own);
        assertThat(found(alice, "status=open")).containsExactly(zurich, vague);
        assertThat(found(alice, "q=rome")).isEmpty();
        assertThat(alice.get("/questions/count?status=open&q=zurich").get("types"))
                .extracting(JsonNode::asText)
                .containsExactly("clarification_needed", "escalation_approval");
        assertThat(api.as("bob").get("/questions/count").get("types")).isEmpty();
        carol.send("GET", "/questions?may_answer=perhaps", null).expect(422);
        carol.send("GET", "/questions/count?q=" + "x".repeat(501), null).expect(422);

        JsonNode open = carol.get("/questions/" + rome);
        assertThat(open.get("requester").asText()).isEqualTo("c-17 via bob");
        assertThat(open.get("prompt").asText()).startsWith("c-17 reports");
        assertThat(open.get("may_read_run").asBoolean()).isTrue();
        JsonNode answered = carol.post("/questions/" + rome + "/answer", Map.of("value", false));
        assertThat(answered.get("may_read_run").asBoolean()).isFalse();
        String run = alice.get("/questions/" + zurich).get("run_id").asText();
        api.as("root").post("/runs/" + run + "/cancel", Map.of());
        assertThat(carol.get("/questions/" + zurich).get("settled_by").asText()).isEqualTo("root");
        assertThat(found(carol, "status=open")).containsExactly(own, vague);
    }
}
