package dev.holdpoint.http.runs;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Metadata on runs, and the filters of {@code GET /runs} and {@code GET /questions}. */
class FindingTest extends OnBothStores {
    @Override
    protected Api serve() {
        return rig.withTeam().serve().api();
    }

    private static Map<String, Object> review(Object metadata) {
        return Map.of("graph_id", "code_review", "input", Map.of("code_snippet", "x"), "metadata", metadata);
    }

    private static JsonNode paused(Api caller, Object metadata) {
        return caller.post("/runs?wait=30", review(metadata));
    }

    private static List<String> runs(Api caller, String query) {
        return each(caller.get("/runs?" + query).get("data"), "run_id");
    }

    /** The runs of the questions that are found, newest first. */
    private static List<String> asking(Api caller, String query) {
        return each(caller.get("/questions?order=desc&" + query).get("data"), "run_id");
    }

    private static void assertFinds(Api caller, String query, JsonNode... expected) {
        List<String> ids = List.of(expected).stream()
                .map(run -> run.get("run_id").asText())
                .toList();
        assertThat(runs(caller, query)).as(query).isEqualTo(ids);
        assertThat(asking(caller, query)).as(query).isEqualTo(ids);
    }

    private static String escaped(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    @Test
    void runsAndQuestionsShowMetadataAndAreFoundByEachOfItsValues() {
        Api alice = api.as("alice");
        JsonNode metadata = json(
                "{'case': 'shown', 'order': {'id': 17, 'gift': true}, 'tags': ['red', 'big'], 'a/b =': ' é&/ ', 'none': null}");
        JsonNode first = paused(alice, metadata);
        JsonNode second = paused(alice, json("{'case': 'shown', 'tags': 'red', 'empty': ''}"));

        assertThat(first.get("metadata")).isEqualTo(metadata);
        assertThat(alice.get("/runs?metadata.tags=big").at("/data/0/metadata")).isEqualTo(metadata);
        assertThat(alice.get("/questions/" + first.get("question_id").asText()).get("metadata"))
                .isEqualTo(metadata);
        assertFinds(alice, "metadata.case=shown", second, first);
        assertFinds(alice, "metadata.order.id=17&metadata.order.gift=true", first);
        assertFinds(alice, "metadata.tags=red&metadata.tags=big", first);
        assertFinds(alice, "metadata." + escaped("a/b =") + "=" + escaped(" é&/ "), first);
        assertFinds(alice, "metadata.empty=", second);
        assertFinds(alice, "metadata.case=Shown");
        assertFinds(alice, "metadata.case=show");
        assertFinds(alice, "metadata.tags=big&metadata.empty=");
    }

    @Test
    void aChatsRunHasItsThreadsMetadataUnderItsOwn() {
        Api alice = api.as("alice");
        String session = alice.post(
                        "/sessions", json("{'graph_id': 'code_review', 'metadata': {'case': 'chat', 'via': 'none'}}"))
                .get("id")
                .asText();
        JsonNode ofSession = alice.settled(alice.post(
                        "/sessions/" + session + "/turns",
                        json("{'input': [{'role': 'user', 'content': 'x'}], 'metadata': {'via': 'session'}}"))
                .get("id")
                .asText());
        alice.respond("{'model': 'code_review', 'input': 'x', 'metadata': {'case': 'chat', 'via': 'response'}}");
        JsonNode ofResponse = alice.get("/runs?metadata.via=response").at("/data/0");

        assertThat(ofSession.get("metadata")).isEqualTo(json("{'case': 'chat', 'via': 'session'}"));
        assertFinds(alice, "metadata.case=chat", ofResponse, ofSession);
        assertFinds(alice, "metadata.via=none");
    }

    @Test
    void manyMembersUnderALongPathCostNoMoreThanTheirText() {
        var nulls = Json.object().put("last", "found");
        IntStream.range(0, 30_000).forEach(i -> nulls.putNull("k" + i));
        Object metadata = nulls;
        for (int i = 0; i < 10; i++) metadata = Map.of("k".repeat(40_000), metadata);

        assertThat(paused(api.as("root"), metadata).get("metadata").findValuesAsText("last"))
                .containsExactly("found");
    }

    @Test
    void aFilterFollowsARunsStatusAndIsPaged() {
        Api alice = api.as("alice");
        List<String> ids = IntStream.range(0, 3)
                .mapToObj(_ ->
                        paused(alice, Map.of("case", "paged")).get("run_id").asText())
                .toList();
        alice.answer(ids.get(1), "accept");

        String paged = "metadata.case=paged&";
        assertThat(runs(alice, paged + "status=complete")).containsExactly(ids.get(1));
        assertThat(asking(alice, paged + "status=answered")).containsExactly(ids.get(1));
        assertThat(runs(alice, paged + "status=interrupted")).containsExactly(ids.get(2), ids.get(0));
        assertThat(asking(alice, paged + "status=open")).containsExactly(ids.get(2), ids.get(0));
        assertThat(runs(alice, paged + "status=running")).isEmpty();
        assertThat(alice.get("/runs?" + paged + "limit=2").get("has_more").asBoolean())
                .isTrue();
        assertThat(runs(alice, paged + "limit=2&after=" + ids.get(1))).containsExactly(ids.get(0));
    }

    @Test
    void anOwnerIncludesItsEndUsersAndNoFilterShowsAnothersRun() {
        Map<String, String> metadata = Map.of("case", "owned");
        Api root = api.as("root");
        JsonNode alices = paused(api.as("alice"), metadata);
        JsonNode bobs = paused(api.as("bob"), metadata);
        JsonNode eves = paused(api.as("bob").with("x-agent-user-id", "eve"), metadata);

        assertThat(eves.get("end_user").asText()).isEqualTo("eve");
        assertFinds(root, "metadata.case=owned", eves, bobs, alices);
        assertFinds(root, "owner=key:bob", eves, bobs);
        assertFinds(root, "owner=key:bob&end_user=eve&metadata.case=owned", eves);
        assertFinds(root, "owner=anonymous");
        assertFinds(api.as("alice"), "metadata.case=owned", alices);
        assertFinds(api.as("alice"), "owner=key:bob");
        assertFinds(api.as("bob").with("x-agent-user-id", "eve"), "owner=key:bob", eves);
        assertThat(runs(api.as("carol"), "owner=key:bob")).isEmpty();
        assertThat(asking(api.as("carol"), "owner=key:bob")).hasSize(2);
    }

    @Test
    void onlySinceIncludesItsOwnMillisecond() {
        Api alice = api.as("alice");
        JsonNode run = paused(alice, Map.of("case", "timed"));
        JsonNode question = alice.get("/questions/" + run.get("question_id").asText());

        for (var list : Map.of("/runs", run, "/questions", question).entrySet()) {
            Instant at = Instant.parse(list.getValue().get("created_at").asText());
            Map.of(
                            "since=" + at,
                            1,
                            "since=" + at.plusNanos(1),
                            0,
                            "until=" + at,
                            0,
                            "until=" + at.plusNanos(1),
                            1,
                            "created_after=" + at,
                            0,
                            "created_after=" + at.minusNanos(1),
                            1,
                            "created_before=" + at,
                            0,
                            "since=0001-01-01T00:00:00Z&until=9999-01-01T02:00:00+02:00",
                            1)
                    .forEach((query, count) -> assertThat(alice.get(list.getKey() + "?metadata.case=timed&" + query)
                                    .get("data"))
                            .as(list.getKey() + "?" + query)
                            .hasSize(count));
        }
    }

    @Test
    void aBadFilterOrBadMetadataIsRefusedByName() {
        Api alice = api.as("alice");
        Map.of(
                        "metadata=x", "metadata.KEY=VALUE",
                        "metadata%5Bcase%5D=x", "metadata.KEY=VALUE",
                        "owner=alice", "key:NAME",
                        "owner=key:a&owner=key:b", "only once",
                        "since=yesterday", "RFC 3339",
                        "since=2030-01-02T00:00:00Z&until=2030-01-01T00:00:00Z", "not be before since")
                .forEach((query, cause) -> List.of("/runs?", "/questions?")
                        .forEach(list -> assertThat(alice.send("GET", list + query, null)
                                        .expect(422)
                                        .toString())
                                .contains(cause)));

        var tooMany = IntStream.range(0, 33).boxed().collect(Collectors.toMap(i -> "k" + i, i -> i));
        assertThat(alice.send("POST", "/runs", review(tooMany)).expect(422).toString())
                .contains("over 32 values");
        assertThat(alice.send("POST", "/runs", review("text")).expect(422).toString())
                .contains("metadata");
    }
}
