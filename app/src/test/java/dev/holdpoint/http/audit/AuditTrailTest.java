package dev.holdpoint.http.audit;

import static dev.holdpoint.rig.Api.each;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.Verdict;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** From a caller's requests to the log, on a whole server. */
class AuditTrailTest {
    @ParameterizedTest
    @EnumSource(
            value = StoreKind.class,
            names = {"SQLITE", "REDIS"})
    void theLogOutlivesADeletedThreadAndARestart(StoreKind store) throws Exception {
        try (var rig = new Rig(store).withTeam()) {
            Rig.Local first = rig.serve();
            Api alice = first.api().as("alice");
            String session = alice.session("code_review");
            JsonNode turn = alice.turn(session, "x");
            String run = turn.get("id").asText();
            first.api()
                    .as("carol")
                    .post(
                            "/questions/" + turn.get("question_id").asText() + "/answer",
                            Map.of("value", "accept", "comment", "Looks right"));
            alice.settled(run);
            alice.send("DELETE", "/sessions/" + session, null).expect(200);
            first.server().close();

            Api root = rig.serve().api().as("root");
            JsonNode entries = Wait.until(
                    () -> root.get("/audit?run_id=" + run).get("data"),
                    data -> each(data, "type").contains("thread.deleted"));
            assertThat(each(entries, "type"))
                    .doesNotHaveDuplicates()
                    .containsSubsequence("question.opened", "question.closed", "thread.deleted");
            JsonNode closed =
                    root.get("/audit?actor=Carol&type=question.closed").at("/data/0");
            assertThat(Stream.of("actor", "actor_id", "owner", "agent", "status", "value", "comment")
                            .map(field -> closed.path(field).asText()))
                    .containsExactly(
                            "carol", "key:carol", "key:alice", "code_review", "answered", "accept", "Looks right");
            assertThat(AuditEntries.verify(
                            root.send("GET", "/audit?format=jsonl", null).text()))
                    .isInstanceOfSatisfying(
                            Verdict.Intact.class,
                            intact -> assertThat(intact.entries()).isEqualTo(entries.size()));
        }
    }
}
