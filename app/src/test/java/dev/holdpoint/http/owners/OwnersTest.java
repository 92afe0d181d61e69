package dev.holdpoint.http.owners;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Update;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.Verdict;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Store;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(
        value = StoreKind.class,
        names = {"SQLITE", "REDIS"})
class OwnersTest {
    private static final String WORD = "quokka";
    private static final OneNode WAITING = new OneNode((_, run) -> {
        var _ = run.awaitSignal("scanned", String.class, Duration.ofDays(1));
        return Update.none();
    });

    @AutoClose
    private final Rig rig;

    private Api api;

    OwnersTest(StoreKind store) {
        rig = new Rig(store).withTeam();
    }

    private void serve() {
        api = rig.serve(WAITING).api();
    }

    /** Keeps notices, which quote their questions, in their outboxes. */
    private void serveWithAFailingWebhook() {
        Receiver down = rig.own(new Receiver())
                .answering(Collections.nCopies(1_000, 503).toArray(Integer[]::new));
        rig.set("HOLDPOINT_WEBHOOK_URL", down.url())
                .set("HOLDPOINT_WEBHOOK_SECRET", "whsec_" + Base64.getEncoder().encodeToString(new byte[32]));
        serve();
    }

    private StoredText stored() {
        try (Store store = rig.readStore()) {
            return StoredText.of(store);
        }
    }

    private JsonNode erase(String owner) {
        return api.as("root").send("DELETE", "/owners/" + owner, null).expect(200);
    }

    private JsonNode audit(String query) {
        return api.as("root").get("/audit?limit=100&" + query).get("data");
    }

    /** The model repeats the words, which puts them in the question and so in the audit log. */
    private String pausedReview(Api owner, String words) {
        String run =
                owner.review(words + " " + rig.model().script(Act.say(words)).tag());
        assertThat(owner.settled(run).get("status").asText()).isEqualTo("interrupted");
        return run;
    }

    private String carolAccepts(Api owner, String run, String comment) {
        String question = "/questions/" + owner.state(run).get("question_id").asText();
        api.as("carol").post(question + "/answer", Map.of("value", "accept", "comment", comment));
        owner.settled(run);
        return question;
    }

    private static void schedule(Api owner, String message) {
        owner.with("Idempotency-Key", message)
                .post(
                        "/schedules",
                        json("{'graph_id': 'support_agent', 'input': {'message': '%s'}, 'every': '365d'}", message));
    }

    @Test
    void nothingOfAnOwnerIsLeftButTheFactsOfTheLog() throws Exception {
        serveWithAFailingWebhook();
        Api bob = api.as("bob");
        String bobs = pausedReview(bob, "wombat");
        JsonNode bobsState = bob.state(bobs);
        schedule(bob, "wombat");
        Wait.until(() -> !stored().find("\"by_agent\"").isEmpty());
        List<String> before = stored().namesOutsideTheLog();

        Api alice = api.as("alice");
        String decided = pausedReview(alice, WORD);
        carolAccepts(alice, decided, "Fine, " + WORD);
        alice.post("/runs/" + decided + "/feedback", Map.of("score", 1, "comment", WORD));
        String paused = pausedReview(alice.with("x-agent-user-id", WORD + "@example.com"), (WORD + " ").repeat(6_000));
        String waiting = alice.with("Idempotency-Key", WORD)
                .post(
                        "/runs",
                        json("{'graph_id': 'custom', 'input': {'message': '%s'}, 'metadata': {'%<s': '%<s'}}", WORD))
                .get("run_id")
                .asText();
        assertThat(alice.settled(waiting).get("status").asText()).isEqualTo("waiting");
        alice.post("/runs/" + waiting + "/signals/early", json("'%s'", WORD));
        alice.respond(
                "{'model': 'assistant', 'conversation': '%s', 'input': [{'role': 'user', 'content': [{'type': 'input_file', 'filename': 'notes.txt', 'file_data': '%s'}]}]}",
                WORD, Base64.getEncoder().encodeToString(("In a file: " + WORD).getBytes(UTF_8)));
        alice.post("/conversations", json("{'items': [{'role': 'user', 'content': 'No run: %s'}]}", WORD));
        String deleted = alice.session("support_agent");
        alice.turn(deleted, "An outage, " + WORD);
        alice.send("DELETE", "/sessions/" + deleted, null).expect(200);
        schedule(alice, WORD);
        FakeModel.Script slow = rig.model().script(Act.hold(WORD, WORD));
        String running = alice.review(slow.tag());
        slow.call(0);
        Wait.until(() -> !audit("type=thread.deleted").isEmpty());
        StoredText full = stored();
        assertThat(full.find(WORD))
                .anyMatch(name -> name.startsWith("audit"))
                .anyMatch(name -> name.endsWith("/outbox"));
        assertThat(full.find("In a file: " + WORD)).isNotEmpty();

        JsonNode erased = erase("key:alice");

        assertThat(erased.get("threads").asInt()).isEqualTo(6);
        assertThat(erased.get("schedules").asInt()).isEqualTo(1);
        assertThat(erased.get("unreadable_threads").asInt()).isZero();
        slow.call(0).awaitHangUp();
        assertThat(stored().find(WORD)).isEmpty();
        assertThat(stored().namesOutsideTheLog()).isEqualTo(before);
        for (String run : List.of(decided, paused, waiting, running))
            api.as("root").send("GET", "/runs/" + run + "/state", null).expect(404);

        JsonNode decision =
                audit("type=question.closed&actor=carol&run_id=" + decided).get(0);
        assertThat(decision.get("actor_id").asText()).isEqualTo("key:carol");
        assertThat(decision.get("status").asText()).isEqualTo("answered");
        assertThat(decision.get("erased").asBoolean()).isTrue();
        assertThat(each(audit("run_id=" + paused), "type"))
                .containsExactly("question.opened", "question.closed", "run.cancelled", "thread.deleted");
        JsonNode record = audit("type=owner.erased").get(0);
        assertThat(record.get("actor").asText() + " " + record.get("owner").asText())
                .isEqualTo("root key:alice");
        assertThat(AuditEntries.verify(
                        api.as("root").send("GET", "/audit?format=jsonl", null).text()))
                .isInstanceOf(Verdict.Intact.class);
        assertThat(api.as("root").send("GET", "/audit?format=csv", null).text()).contains("owner.erased", "wombat");

        JsonNode again = erase("key:alice");
        for (String count : List.of("threads", "schedules", "audit_entries"))
            assertThat(again.get(count).asInt()).as(count).isZero();
        assertThat(bob.state(bobs)).isEqualTo(bobsState);
        assertThat(bob.answer(bobs, "accept").get("status").asText()).isEqualTo("complete");
    }

    @Test
    void anApproverLosesTheirCommentsAndTheirDecisionsStand() {
        serveWithAFailingWebhook();
        Api bob = api.as("bob");
        String run = pausedReview(bob, "wombat");
        String question = carolAccepts(bob, run, WORD);
        assertThat(bob.get(question).get("comment").asText()).isEqualTo(WORD);

        assertThat(erase("key:carol").get("threads").asInt()).isZero();

        assertThat(stored().find(WORD)).isEmpty();
        JsonNode kept = bob.get(question);
        assertThat(kept.get("answer").asText() + " " + kept.get("answered_by").asText())
                .isEqualTo("accept carol");
        assertThat(each(audit("run_id=" + run), "actor_id")).containsExactly("key:bob", "key:carol", "key:carol");
        assertThat(audit("type=question.opened").toString()).contains("wombat");
    }

    @Test
    void oneEndUserIsErasedAlone() {
        serve();
        Api ada = api.as("alice").with("x-agent-user-id", WORD + "+1@example.com");
        List<Api> others = List.of(api.as("alice"), api.as("alice").with("x-agent-user-id", "ben"));
        pausedReview(ada, WORD);
        schedule(ada, WORD);
        List<String> runs =
                others.stream().map(other -> pausedReview(other, "wombat")).toList();
        schedule(others.getLast(), "wombat");

        JsonNode erased = erase("key:alice?end_user=" + WORD + "%2B1@example.com");

        assertThat(List.of(
                        erased.get("threads").asInt(), erased.get("schedules").asInt()))
                .containsOnly(1);
        assertThat(stored().find(WORD)).isEmpty();
        assertThat(each(api.as("root").get("/runs").get("data"), "id")).containsExactlyInAnyOrderElementsOf(runs);
        for (String run : runs)
            Wait.until(() -> audit("run_id=" + run).toString().contains("wombat"));
    }

    @Test
    void aRequestThatIsNotClearlyAnAdminsForOneOwnerErasesNothing() {
        rig.file("digest.yaml", "{name: digest, instructions: Sum up., schedules: [{every: 365d, input: Hello}]}");
        serve();
        Wait.until(() -> api.as("root").get("/schedules").get("data").size() == 1);
        String run = pausedReview(api.as("alice"), WORD);

        api.send("DELETE", "/owners/key:alice", null).expect(401);
        for (String name : List.of("alice", "carol"))
            api.as(name).send("DELETE", "/owners/key:alice", null).expect(403);
        Map.of(
                        "alice", "key:NAME",
                        "key:", "key:NAME",
                        "key:alice?end_user=", "end_user is empty",
                        "key:alice?enduser=ada", "enduser",
                        "key:alice?end_user=a&end_user=b", "end_user")
                .forEach((path, cause) -> assertThat(api.as("root")
                                .send("DELETE", "/owners/" + path, null)
                                .expect(422)
                                .toString())
                        .contains(cause));
        for (String other : List.of("key:alic", "anonymous", "visitor", "jwt:https://login.example/a/v2.0#b+c%d e")) {
            JsonNode erased = erase(URLEncoder.encode(other, UTF_8).replace("+", "%20"));
            assertThat(erased.get("owner").asText()).isEqualTo(other);
            assertThat(List.of(
                            erased.get("threads").asInt(),
                            erased.get("schedules").asInt()))
                    .containsOnly(0);
        }
        assertThat(api.as("alice").state(run).toString()).contains(WORD);
    }
}
