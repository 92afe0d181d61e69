package dev.holdpoint.store;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.McpHost;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.Wait;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** Fills a store for the sample {@code team}. {@link StoredTeamTest} goes on from where it stops. */
final class TeamHistory {
    private static final Instant START = Instant.parse("2026-01-05T09:00:00Z");
    private static final List<String> PIECES = List.of("One ", "two ", "three ", "four ", "five");

    private final TeamServer server;
    private final FakeModel model;
    private final Api api;
    private final Api ada;
    private final Api root;
    private final ObjectNode manifest = Json.object();

    private TeamHistory(TeamServer server, FakeModel model, Api api) {
        this.server = server;
        this.model = model;
        this.api = api;
        ada = api.as("ada");
        root = api.as("root");
    }

    /** Returns the manifest, once the server has stopped. */
    static JsonNode play(Rig rig) throws Exception {
        var server = new TeamServer(rig, START);
        Rig.Local local = server.serve();
        var history = new TeamHistory(server, rig.model(), local.api());
        history.aDayBefore();
        history.approvals();
        history.dismissal();
        history.waits();
        history.erasure();
        history.streams();
        history.undelivered();
        history.recordReads();
        local.server().close();
        return history.manifest.put("at", server.now().toString());
    }

    /** Leaves a question that was escalated, and a schedule that has ticked. */
    private void aDayBefore() {
        String escalated = start("escalated", "invoice", Map.of("total", 3000));
        String daily = ada.post(
                        "/schedules",
                        json(
                                "{'graph_id': 'invoice', 'input': {'total': 5}, 'metadata': {'kind': 'fee'}, 'every': '1d'}"))
                .get("id")
                .asText();
        manifest.put("schedule", daily);
        ada.post(
                "/schedules",
                json("{'graph_id': 'invoice', 'input': {'total': 6}, 'cron': '0 9 1 7 *', 'timezone': 'Asia/Tokyo'}"));
        server.slack.message("");
        server.advance(Duration.ofHours(25));
        awaitAudit("type=question.escalated&run_id=" + escalated);
        String ticked = Wait.until(() -> ada.get("/schedules/" + daily), schedule -> schedule.hasNonNull("last_run_id"))
                .get("last_run_id")
                .asText();
        keep("ticked", ticked);
    }

    /** Each edit supersedes its question, and is the first of two votes on the next. */
    private void approvals() {
        String invoice = keep(
                "edited",
                TeamServer.endUser(api)
                        .post(
                                "/runs",
                                json("{'graph_id': 'invoice', 'input': {'total': 2000}, 'metadata': {'order': 'A-7'}}"))
                        .get("run_id")
                        .asText());
        manifest.put("superseded", answer("fay", invoice, "{'value': {'total': 1}, 'comment': 'With the fee'}"));
        String call = start(
                "edited_call",
                "teller",
                Map.of(
                        "message",
                        model.script(Act.useTools("pay {'amount': 5000}")).tag()));
        answer("fay", call, "{'value': true, 'arguments': {'amount': 4000}}");
    }

    /** A form that stays open after its dialog was closed. */
    private void dismissal() {
        McpHost host = McpHost.connect(ada, "2025-11-25", McpHost.ELICITS);
        Frames call = host.open(host.toolCall("custom", Map.of("message", "form")));
        String question = McpHost.nextElicitation(call).data().get("id").asText();
        host.respond(question, json("{'action': 'cancel'}")).expect(202);
        call.all();
        keep("form", ada.get("/questions/" + question).get("run_id").asText());
    }

    private void waits() {
        start("sleeping", "custom", Map.of("message", "sleep"));
        String run = start("signals", "custom", Map.of("message", "signals"));
        ada.post("/runs/" + run + "/signals/packed", json("'early'"));
    }

    private void erasure() {
        Api eve = api.as("eve");
        String run = eve.start("invoice", Map.of("total", 7777));
        awaitAudit("run_id=" + run);
        root.send("DELETE", "/owners/key:eve", null).expect(200);
        awaitAudit("type=owner.erased");
        manifest.put("erased", run);
    }

    /** A reply that has ended, whose pages were merged, and one that has not, whose last page is growing. */
    private void streams() {
        for (String name : List.of("merged", "growing")) {
            FakeModel.Script script = model.script(call -> {
                for (String piece : PIECES) {
                    call.text(piece);
                    // Longer than a batch is held, so that each piece is a commit.
                    Thread.sleep(400);
                }
                if (name.equals("merged")) call.finish("stop");
                else call.holdInSilence();
            });
            String run = ada.review("x = 1 # " + "A long comment. ".repeat(20) + script.tag());
            manifest.put(name, run);
            try (Frames frames = ada.stream("/runs/" + run + "/stream")) {
                if (name.equals("merged")) frames.all();
                else frames.untilText(PIECES.getLast());
                manifest.withObjectProperty("frames").set(name, Json.tree(frames.seen()));
            }
        }
        keep("merged", manifest.get("merged").asText());
    }

    /** Leaves a tombstone whose notices were refused, a message on its way to Teams, and a vote that is not yet audited. */
    private void undelivered() {
        server.webhook.answering(Collections.nCopies(1_000, 503).toArray(Integer[]::new));
        String session = ada.session("support_agent");
        String deleted = ada.turn(session, "An outage").at("/questions/0/id").asText();
        manifest.put("deleted_session", session).put("deleted_question", deleted);
        awaitRequest(server.webhook, deleted);
        ada.send("DELETE", "/sessions/" + session, null).expect(200);
        awaitAudit("type=thread.deleted&actor=ada");

        server.teams.answering(Collections.nCopies(1_000, Receiver.SILENCE).toArray(Integer[]::new));
        String run = keep("unaudited", TeamServer.endUser(api).start("invoice", Map.of("total", 4000)));
        awaitRequest(server.teams, root.state(run).get("question_id").asText());
        awaitAudit("run_id=" + run);
        server.breakAuditLog();
        answer("grace", run, "{'value': true, 'comment': 'Not yet in the log'}");
    }

    private void recordReads() {
        manifest.get("runs")
                .forEachEntry((_, run) -> List.of("state", "history", "activity")
                        .forEach(view -> read("/runs/" + run.asText() + "/" + view)));
        List.of(
                        "/questions?agent=invoice",
                        "/questions?metadata.order=A-7",
                        "/schedules",
                        "/runs?status=waiting",
                        "/runs?metadata.order=A-7",
                        "/runs?owner=key:ada&end_user=customer-17",
                        "/runs?schedule_id=" + manifest.get("schedule").asText(),
                        "/runs/" + manifest.get("merged").asText() + "/model_calls/1",
                        "/runs/" + manifest.at("/runs/edited_call").asText() + "/model_calls/1")
                .forEach(this::read);
        manifest.set("audit", root.get("/audit?limit=100").get("data"));
    }

    private void read(String path) {
        manifest.withObjectProperty("reads").set(path, root.get(path));
    }

    private String start(String name, String agent, Map<String, ?> input) {
        return keep(name, ada.start(agent, input));
    }

    private String keep(String name, String run) {
        assertThat(root.settled(run).get("status").asText()).as(name).isNotEqualTo("error");
        manifest.withObjectProperty("runs").put(name, run);
        return run;
    }

    /** Returns the id of the question that was answered. */
    private String answer(String name, String run, String body) {
        String question = root.state(run).get("question_id").asText();
        api.as(name).post("/questions/" + question + "/answer", json(body));
        root.settled(run);
        return question;
    }

    private void awaitAudit(String query) {
        Wait.until(() -> !root.get("/audit?" + query).get("data").isEmpty());
    }

    private static void awaitRequest(Receiver receiver, String text) {
        Wait.until(() ->
                receiver.received().stream().anyMatch(request -> request.text().contains(text)));
    }
}
