package dev.holdpoint.store;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.store.StoredSample.assertReadsAsItDid;
import static dev.holdpoint.store.StoredSample.assertStillHolds;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.Verdict;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeSlack;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The votes, waits, schedules, streams, notices and audit entries that {@link TeamHistory} stored must go on. */
class StoredTeamTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private JsonNode manifest;
    private TeamServer server;
    private Api api;
    private Api root;

    static Stream<Arguments> samples() {
        return StoredDataTest.samples().filter(sample -> (int) sample.get()[0] > Format.FIRST);
    }

    @ParameterizedTest
    @MethodSource("samples")
    void aSampleReadsAsItDidAndAllThatWasPendingHappensOnce(int format, StoreKind store) throws Exception {
        var sample = new StoredSample(format, StoredSample.TEAM, store);
        manifest = sample.manifest();
        sample.install(rig);
        // By then the claims and the retry delays of the notices have ended, and nothing else is due.
        server = new TeamServer(rig, Instant.parse(manifest.get("at").asText()).plus(Duration.ofMinutes(5)));
        api = server.serve().api();
        root = api.as("root");

        assertReadsAsItDid(root, manifest);
        assertStreamsResume();
        String unsent = questionOf("unaudited");
        assertNoticesAreDelivered();
        assertTheRemainingVotesSettle();
        assertSignalsAreTaken();
        assertTimesFallDue();
        assertTheAuditChainGoesOn();
        assertChatMessagesGoOn(unsent);
        assertThat(server.done)
                .containsExactly(
                        "invoice 2001 [fay, grace]",
                        "paid 4000",
                        "invoice 3000 [dara, fay]",
                        "invoice 5 []",
                        "invoice 4000 [grace, dara]");
    }

    private void assertStreamsResume() {
        JsonNode merged = manifest.at("/frames/merged");
        for (int seen = 0; seen < merged.size(); seen++) {
            assertStillHolds(
                    Json.tree(streamAfter("merged", merged.get(seen))),
                    Json.tree(merged.valueStream().skip(seen + 1).toList()),
                    "the frames after " + seen);
        }

        JsonNode growing = manifest.at("/frames/growing");
        List<Frames.Frame> rest = streamAfter("growing", growing.get(growing.size() - 1));
        List<Frames.Frame> whole = root.stream(
                        "/runs/" + manifest.get("growing").asText() + "/stream")
                .all();
        assertStillHolds(Json.tree(whole.subList(0, growing.size())), growing, "the frames before the stop");
        assertThat(rest).isNotEmpty().isEqualTo(whole.subList(growing.size(), whole.size()));
        assertThat(root.state(manifest.get("growing").asText())
                        .at("/interrupt_payload/review")
                        .asText())
                .isEqualTo(Act.USUAL_TEXT);
    }

    private List<Frames.Frame> streamAfter(String run, JsonNode frame) {
        return root.with("Last-Event-ID", frame.get("id").asText()).stream(
                        "/runs/" + manifest.get(run).asText() + "/stream")
                .all();
    }

    private void assertNoticesAreDelivered() {
        String deleted = manifest.get("deleted_question").asText();
        root.send("GET", "/sessions/" + manifest.get("deleted_session").asText(), null)
                .expect(404);
        assertThat(Wait.until(() -> noticesOf(deleted), types -> types.size() >= 2))
                .containsExactlyInAnyOrder("question.opened", "question.closed");
        String voted = questionOf("unaudited");
        assertThat(Wait.until(() -> noticesOf(voted), types -> types.size() >= 2))
                .containsExactlyInAnyOrder("question.opened", "question.voted");
    }

    private void assertTheRemainingVotesSettle() {
        yes("grace", manifest.get("superseded").asText()).expect(409);
        for (String name : List.of("edited", "edited_call")) {
            String question = questionOf(name);
            yes("fay", question).expect(409);
            yes("dara", question).expect(404);
            yes("grace", question).expect(200);
            awaitComplete(name);
            yes("grace", question).expect(409);
        }

        String escalated = questionOf("escalated");
        List.of("dara", "fay").forEach(name -> yes(name, escalated).expect(200));
        awaitComplete("escalated");

        api.as("ada").resume(run("form"), json("{'floor': 2}")).expect(422);
        api.as("ada").resume(run("form"), json("{'street': 'High St'}")).expect(200);
        assertThat(awaitComplete("form")).isEqualTo("High St");
    }

    private void assertSignalsAreTaken() {
        api.as("ada").post("/runs/" + run("signals") + "/signals/paid", json("'late'"));
        assertThat(awaitComplete("signals")).isEqualTo("late early");
    }

    private void assertTimesFallDue() {
        String question = questionOf("unaudited");
        assertThat(root.state(run("sleeping")).get("status").asText()).isEqualTo("waiting");
        server.advance(Duration.ofHours(4));
        assertThat(awaitComplete("sleeping")).isEqualTo("Not found 820");
        Wait.until(() -> noticesOf(question).contains("question.reminded"));
        yes("dara", question).expect(404);

        server.advance(Duration.ofHours(20));
        String ticks =
                "/runs?status=complete&schedule_id=" + manifest.get("schedule").asText();
        assertThat(Wait.until(() -> each(root.get(ticks).get("data"), "id"), runs -> runs.size() > 1))
                .hasSize(2)
                .endsWith(run("ticked"));
        Wait.until(() -> noticesOf(question).contains("question.escalated"));
        yes("dara", question).expect(200);
        awaitComplete("unaudited");
    }

    private void assertTheAuditChainGoesOn() throws IOException {
        String entries = "/audit?run_id=" + run("unaudited");
        assertThat(Wait.until(
                        () -> each(root.get(entries).get("data"), "type"), types -> types.contains("action.completed")))
                .containsExactly(
                        "question.opened",
                        "question.voted",
                        "question.escalated",
                        "question.voted",
                        "question.closed",
                        "action.completed");
        JsonNode logged = manifest.get("audit");
        assertThat(logged.toString()).doesNotContain("Not yet in the log");
        assertStillHolds(root.get("/audit?limit=" + logged.size()).get("data"), logged, "the audit log");

        String export = root.send("GET", "/audit?format=jsonl", null).text();
        assertThat(export).contains("Not yet in the log");
        assertThat(AuditEntries.verify(export)).isInstanceOf(Verdict.Intact.class);
        assertThat(root.get("/audit?run_id=" + manifest.get("erased").asText()).get("data"))
                .isNotEmpty()
                .allMatch(entry -> entry.get("erased").asBoolean());
    }

    /** The first card about {@code unsent} was on its way to Teams when the server stopped. */
    private void assertChatMessagesGoOn(String unsent) {
        Wait.until(() -> server.teams.received().stream()
                .map(Receiver.Received::text)
                .anyMatch(card -> card.contains(unsent) && !card.contains("this still waits")));
        // This Slack lacks the messages that the receipts name. A server that had lost a receipt would post the
        // question afresh.
        Wait.until(() -> server.slack.refusals().contains("message_not_found"));
        assertThat(server.slack.messages()).flatMap(FakeSlack::labelsOf).doesNotContain("Approve");
    }

    private String run(String name) {
        return manifest.get("runs").get(name).asText();
    }

    private String questionOf(String run) {
        return root.state(run(run)).get("question_id").asText();
    }

    private Reply yes(String name, String question) {
        return api.as(name).send("POST", "/questions/" + question + "/answer", json("{'value': true}"));
    }

    /** Returns the run's output. */
    private String awaitComplete(String run) {
        return Wait.until(
                        () -> root.state(run(run)),
                        state -> state.get("status").asText().equals("complete"))
                .path("output")
                .asText();
    }

    private List<String> noticesOf(String question) {
        return server.webhook.received().stream()
                .filter(request -> request.text().contains(question))
                .map(Receiver.Received::json)
                .map(notice -> notice.get("type").asText())
                .toList();
    }
}
