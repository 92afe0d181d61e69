package dev.holdpoint.http.schedules;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Wait;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchedulesTest extends OnBothStores {
    private static final String YEARLY =
            "{'graph_id': 'code_review', 'input': {'code_snippet': 'x'}, 'cron': '0 9 1 1 *', 'timezone': 'Asia/Tokyo'}";

    @Override
    protected Api serve() {
        return rig.withTeam()
                .set("HOLDPOINT_PUBLIC_AGENTS", "assistant")
                .set("HOLDPOINT_NEEDS_APPROVER", "escalation_approval")
                .file("digest.yaml", """
                        name: digest
                        instructions: Summarise the day.
                        schedules:
                          - {name: morning, cron: "0 8 29 2 *", timezone: Europe/Berlin, input: "What is new?", owner: "key:Carol"}
                          - {every: 365d, input: {message: "And this year?"}}
                        """)
                .serve()
                .api();
    }

    private Api user(String name) {
        return api.as("alice").with("x-agent-user-id", name);
    }

    @Test
    void aScheduleStartsItsOwnersRunsUntilItIsPausedOrDeleted() {
        Api ada = user("ada");
        JsonNode made = ada.post(
                "/schedules",
                json(
                        "{'graph_id': 'Support-Agent', 'input': {'message': 'An outage'}, 'metadata': {'team': 'ops'}, 'every': '1s'}"));
        String id = made.get("id").asText();
        String path = "/schedules/" + id;
        assertThat(made.get("graph_id").asText()).isEqualTo("support_agent");
        assertThat(made.get("status").asText()).isEqualTo("active");
        assertThat(Instant.parse(made.get("next_run_at").asText()))
                .isEqualTo(Instant.parse(made.get("created_at").asText()).plusSeconds(1));

        String run = Wait.until(() -> ada.get(path), schedule -> schedule.hasNonNull("last_run_id"))
                .get("last_run_id")
                .asText();
        JsonNode paused = ada.post(path + "/pause", null);
        assertThat(paused.get("paused").asBoolean()).isTrue();
        assertThat(paused.get("next_run_at").isNull()).isTrue();

        JsonNode state = ada.settled(run);
        assertThat(state.get("schedule_id").asText()).isEqualTo(id);
        assertThat(state.get("owner").asText()).isEqualTo("key:alice");
        assertThat(state.at("/metadata/team").asText()).isEqualTo("ops");
        ada.resume(run, "yes").expect(403);
        ada.post(
                "/runs",
                json(
                        "{'graph_id': 'assistant', 'input': {'message': 'hi'}, 'schedule_id': '%s', 'metadata': {'schedule_id': '%s'}}",
                        id, id));
        JsonNode listed = ada.get("/runs?schedule_id=" + id).get("data");
        assertThat(each(listed, "id")).contains(run);
        assertThat(each(listed, "graph_id")).containsOnly("support_agent");

        assertThat(ada.post(path + "/resume", null).get("status").asText()).isEqualTo("active");
        assertThat(ada.send("DELETE", path, null).expect(200).get("deleted").asBoolean())
                .isTrue();
        ada.send("GET", path, null).expect(404);
        assertThat(each(ada.get("/runs?schedule_id=" + id).get("data"), "id")).contains(run);
    }

    @Test
    void onlyItsOwnerAndAdminsSeeAScheduleAndNobodyAsAThread() {
        Api ben = user("ben");
        String id = ben.post("/schedules", json(YEARLY)).get("id").asText();
        String path = "/schedules/" + id;
        for (Api other : List.of(api.as("bob"), api.as("carol"), user("eve"))) {
            assertThat(each(other.get("/schedules").get("data"), "id")).doesNotContain(id);
            other.send("GET", path, null).expect(404);
            other.send("POST", path + "/pause", null).expect(404);
            other.send("DELETE", path, null).expect(404);
        }
        api.send("GET", "/schedules", null).expect(401);
        api.send("POST", "/schedules", json(YEARLY)).expect(401);
        assertThat(each(api.as("root").get("/schedules?graph_id=code_review").get("data"), "id"))
                .contains(id);

        ben.send("GET", "/sessions/" + id, null).expect(404);
        ben.send("DELETE", "/sessions/" + id, null).expect(404);
        ben.say(id, "hello").expect(404);
        ben.send("GET", "/runs/" + id + "/state", null).expect(404);
        String session = ben.session("assistant");
        ben.send("DELETE", "/schedules/" + session, null).expect(404);
        assertThat(ben.get(path).get("next_run_at").asText()).contains("-01-01T00:00:00");
    }

    @Test
    void anUnknownFieldIsRefusedRatherThanLeftWithoutEffect() {
        Api una = user("una");
        for (String field : List.of("time_zone", "paused")) {
            JsonNode body =
                    json("{'graph_id': 'assistant', 'input': {'message': 'hi'}, 'cron': '@yearly', '%s': 'x'}", field);
            assertThat(una.send("POST", "/schedules", body).expect(422).toString())
                    .contains(field + " is not a field of a schedule", "timezone");
        }
        assertThat(una.get("/schedules").get("data")).isEmpty();
    }

    @Test
    void aKeysNameSelectsItsOwnerInAnyCase() {
        Api vic = user("vic");
        String run = vic.post("/runs", json("{'graph_id': 'assistant', 'input': {'message': 'hi'}}"))
                .get("run_id")
                .asText();
        vic.settled(run);
        vic.post("/schedules", json(YEARLY));

        Api root = api.as("root");
        assertThat(each(root.get("/runs?owner=key:Alice&end_user=vic").get("data"), "id"))
                .containsExactly(run);
        JsonNode erased =
                root.send("DELETE", "/owners/key:Alice?end_user=vic", null).expect(200);
        assertThat(erased.get("threads").asInt()).isOne();
        assertThat(erased.get("schedules").asInt()).isOne();
    }

    @Test
    void aKeyMakesOneScheduleAndAListIsPaged() {
        Api cy = user("cy");
        Api keyed = cy.with("Idempotency-Key", "yearly");
        List<String> ids = Api.together(
                4, _ -> keyed.post("/schedules", json(YEARLY)).get("id").asText());
        keyed.send("POST", "/schedules", json(YEARLY.replace("Tokyo", "Seoul"))).expect(409);
        String second = cy.post("/schedules", json(YEARLY)).get("id").asText();

        JsonNode first = cy.get("/schedules?limit=1");
        JsonNode rest = cy.get("/schedules?after=" + first.get("last_id").asText());
        assertThat(ids).containsOnly(ids.getFirst());
        assertThat(Stream.of(first, rest).flatMap(page -> each(page.get("data"), "id").stream()))
                .containsExactlyInAnyOrder(ids.getFirst(), second);
        assertThat(rest.get("has_more").asBoolean()).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'graph_id': 'nobody', 'input': {}, 'every': '1h'                             | 400 | names no agent
            'graph_id': 'assistant', 'input': {}, 'every': '1h'                          | 422 | message is required
            'graph_id': 'assistant', 'input': {'message': 'a'}                           | 422 | cron or every
            'graph_id': 'assistant', 'input': {'message': 'a'}, 'every': 60              | 422 | such as 30s
            'graph_id': 'assistant', 'input': {'message': 'a'}, 'cron': '0 0 30 2 *'     | 422 | no date
            'graph_id': 'assistant', 'input': {}, 'cron': '@daily', 'timezone': 'Berlin' | 422 | Europe/Berlin
            """)
    void aMistakeIsNamedAndNothingIsStored(String fields, int status, String message) {
        Api dee = user("dee");

        assertThat(dee.send("POST", "/schedules", json("{" + fields + "}"))
                        .expect(status)
                        .toString())
                .contains(message);
        assertThat(dee.get("/schedules").get("data")).isEmpty();
    }

    @Test
    void anInputIsStoredAsItsAgentCleansIt() {
        String secret = "ghp_" + "a1B2".repeat(9);
        JsonNode made = user("fay")
                .post(
                        "/schedules",
                        json(
                                "{'graph_id': 'oncall_copilot', 'input': {'message': 'Down. Token %s'}, 'every': 'P7D'}",
                                secret));

        assertThat(made.toString()).contains("Down.").doesNotContain(secret);
    }

    @Test
    void anAgentFilesSchedulesBelongToTheOwnerThatItNamesOrToNobody() {
        JsonNode all = api.as("root").get("/schedules?graph_id=digest").get("data");
        JsonNode carols = api.as("carol").get("/schedules").get("data");

        assertThat(each(all, "declared_as")).containsExactlyInAnyOrder("morning", "2");
        assertThat(each(carols, "declared_as")).containsExactly("morning");
        assertThat(carols.at("/0/input/message").asText()).isEqualTo("What is new?");
        api.as("carol")
                .send("DELETE", "/schedules/" + carols.at("/0/id").asText(), null)
                .expect(409);
    }
}
