package dev.holdpoint.http.slack;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.FakeSlack.labelsOf;
import static dev.holdpoint.rig.FakeSlack.submission;
import static dev.holdpoint.rig.FakeSlack.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeSlack;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** From a question, through Slack's message and a click, to the run that goes on. */
class SlackTest {
    private static final Question<Refund, Boolean> REFUND =
            Question.approval("refund", refund -> "Refund " + refund.amount() + "?");
    private static final String RULES = """
            rules:
              - name: two-from-finance
                when: type == "refund"
                approvers: {groups: [finance], count: 2}
                channel: "#finance"
            """;

    record Refund(int amount) {}

    enum Speed {
        SLOW,
        FAST
    }

    record Payment(String account, int days, Speed speed, boolean insured, Optional<String> note) {}

    record Payments(List<Payment> payments) {}

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final FakeSlack slack =
            rig.own(new FakeSlack()).configure(rig, "UALICE=alice, UFAY=Fay, UGRACE=grace, UBOB=bob, UCAROL=carol");
    private Rig.Local server;
    private Api api;

    @BeforeEach
    void configure() throws IOException {
        rig.set(
                        "HOLDPOINT_API_KEYS",
                        "alice:secret-of-alice:approver:finance, fay:secret-of-fay::finance, grace:secret-of-grace::finance,"
                                + " bob:secret-of-bob, carol:secret-of-carol:approver")
                .set(
                        "HOLDPOINT_APPROVALS",
                        Files.writeString(rig.folder().resolve("rules.yaml"), RULES)
                                .toString());
    }

    private void serve(Question<Refund, ?> question) {
        server = rig.serve(new OneNode(
                (_, run) -> Update.of(Key.of("said", String.class), Json.text(run.ask(question, new Refund(1_500))))));
        api = server.api();
    }

    private String ask() {
        return api.as("alice").start("custom", Map.of("message", "go"));
    }

    private String said(String run) {
        return api.as("alice").settled(run).at("/state_values/said").asText();
    }

    private JsonNode question() {
        return api.as("carol").get("/questions").at("/data/0");
    }

    private void click(String member, JsonNode message, String label) {
        FakeSlack.send(api, slack.click(member, message, label)).expect(200);
    }

    @Test
    void twoPeopleVoteAcrossARestartAndNobodyElseCounts() {
        serve(REFUND);
        String run = ask();
        JsonNode message = slack.message("Refund 1500?");
        assertThat(message.get("channel").asText()).isEqualTo("C0FINANCE");

        for (String member : List.of("UALICE", "UBOB", "UCAROL", "USTRANGER")) {
            click(member, message, "Approve");
            assertThat(slack.whisperTo(member)).startsWith("That did not count.");
        }
        click("UFAY", message, "Open in the inbox");
        assertThat(question().get("votes")).isEmpty();

        click("UFAY", message, "Approve");
        assertThat(each(question().get("votes"), "by_id")).containsExactly("key:fay");
        assertThat(labelsOf(slack.message("fay: yes"))).contains("Approve");
        click("UFAY", message, "Approve");
        assertThat(slack.whisperTo("UFAY")).startsWith("That did not count.");
        api.as("fay")
                .send("POST", "/questions/" + question().get("id").asText() + "/answer", json("{'value': true}"))
                .expect(409);

        server.server().close();
        serve(REFUND);
        click("UGRACE", message, "Approve");
        assertThat(said(run)).isEqualTo("true");
        JsonNode closed = slack.message("Closed.");
        assertThat(textOf(closed)).contains("fay: yes", "grace: yes");
        assertThat(labelsOf(closed)).containsExactly("Open in the inbox");
        assertThat(slack.messages()).hasSize(1);
        assertThat(slack.refusals()).isEmpty();
    }

    @Test
    void whatHappenedWhileSlackWasDownArrivesInOrderAndTeamsDoesNotWait() {
        Receiver teams = rig.own(new Receiver());
        rig.set("HOLDPOINT_TEAMS_WEBHOOK_URL", teams.url());
        slack.failWith("service_unavailable");
        serve(REFUND);
        String run = ask();
        String card = teams.await(1).getFirst().text();
        String id = question().get("id").asText();
        assertThat(card).contains("https://holdpoint.example/?question=" + id);
        Wait.until(() -> !slack.refusals().isEmpty());
        api.as("fay").post("/questions/" + id + "/answer", json("{'value': false, 'comment': 'Too much'}"));
        assertThat(said(run)).isEqualTo("false");

        slack.failWith(null);
        assertThat(textOf(slack.message("Closed."))).contains("fay: no (Too much)");
        assertThat(slack.messages()).hasSize(1);
    }

    @Test
    void anEscalationJoinsTheThreadAndDeletingTheSessionClosesTheMessage() throws IOException {
        Files.writeString(
                Path.of(rig.settings().get("HOLDPOINT_APPROVALS")),
                RULES + "    escalate: {after: 1s, users: [bob]}\n");
        serve(REFUND);
        String session = api.as("alice").session("custom");
        api.as("alice").turn(session, "go");
        JsonNode message = slack.message("Refund 1500?");
        assertThat(slack.message("Escalated").get("thread_ts")).isEqualTo(message.get("ts"));
        click("UBOB", message, "Approve");
        assertThat(textOf(slack.message("bob: yes"))).contains("2 of finance, bob");

        api.as("alice").send("DELETE", "/sessions/" + session, null).expect(200);
        assertThat(labelsOf(slack.message("cancelled"))).containsExactly("Open in the inbox");
    }

    @Test
    void onlyARecentSignedRequestFromOurWorkspaceCounts() {
        serve(REFUND);
        ask();
        ObjectNode click = slack.click("UFAY", slack.message("Refund 1500?"), "Approve");
        String body = FakeSlack.formOf(click);
        long seconds = Instant.now().getEpochSecond();
        String now = Long.toString(seconds);
        FakeSlack.send(api, body, now, FakeSlack.sign("another", now, body)).expect(401);
        FakeSlack.send(api, body + "&", now, FakeSlack.sign(FakeSlack.SIGNING_SECRET, now, body))
                .expect(401);
        api.as("fay").send("POST", "/slack/interactions", body).expect(401);
        for (String time : List.of("" + (seconds - 3_600), "" + (seconds + 3_600), "soon"))
            FakeSlack.send(api, body, time, FakeSlack.sign(FakeSlack.SIGNING_SECRET, time, body))
                    .expect(401);
        FakeSlack.send(api, "payload=%zz", now, FakeSlack.sign(FakeSlack.SIGNING_SECRET, now, "payload=%zz"))
                .expect(422);
        FakeSlack.send(api, "x".repeat(2 << 20), now, "v0=").expect(413);

        ObjectNode foreignMessage = click.deepCopy();
        foreignMessage.withObjectProperty("team").put("id", "T0OTHER");
        ObjectNode foreignMember = click.deepCopy();
        foreignMember.withObjectProperty("user").put("team_id", "T0OTHER");
        for (JsonNode foreign : List.of(foreignMessage, foreignMember)) {
            FakeSlack.send(api, foreign).expect(200);
            assertThat(slack.whisperTo("UFAY")).contains("HOLDPOINT_SLACK_WORKSPACE");
        }
        assertThat(question().get("votes")).isEmpty();
    }

    @Test
    void aTokensPersonVotesUnderThePrincipalThatTheirIssuerSpells() {
        Loopback issuer = rig.own(new Loopback(exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody()
                    .write(Json.bytes(Map.of(
                            "issuer", "http://" + exchange.getRequestHeaders().getFirst("Host") + "/")));
            exchange.close();
        }));
        rig.set("HOLDPOINT_JWT_ISSUER", issuer.url())
                .set("HOLDPOINT_JWT_AUDIENCE", "holdpoint")
                .set("HOLDPOINT_SLACK_USERS", "UIVY=jwt:" + issuer.url() + "#Ivy;;finance");
        serve(REFUND);
        ask();
        click("UIVY", slack.message("Refund 1500?"), "Approve");
        assertThat(each(question().get("votes"), "by_id")).containsExactly("jwt:" + issuer.url() + "/#Ivy");
    }

    @Test
    void aChoiceIsAButton() {
        serve(Question.<Refund, Speed>choice("speed", _ -> "How fast?", Speed.class, _ -> List.of(Speed.values()))
                .needingApprover());
        String run = ask();
        JsonNode message = slack.message("How fast?");
        assertThat(message.get("channel").asText()).isEqualTo("C0APPROVALS");
        click("UCAROL", message, "fast");
        assertThat(said(run)).isEqualTo("\"fast\"");
    }

    @Test
    void aTextIsGivenInADialogThatStaysOpenIfItIsRefused() {
        serve(Question.<Refund>text("reason", _ -> "Why?").needingApprover());
        String run = ask();
        JsonNode message = slack.message("Why?");
        click("UALICE", message, "Answer");
        assertThat(slack.whisperTo("UALICE")).contains("other than the person who asked");

        click("UCAROL", message, "Answer");
        JsonNode view = slack.view();
        for (JsonNode refused : List.of(
                submission("UCAROL", view, Map.of("Answer", " ")),
                submission("UALICE", view, Map.of("Answer", "Mine")),
                submission("USTRANGER", view, Map.of("Answer", "Hi"))))
            assertThat(FakeSlack.send(api, refused)
                            .expect(200)
                            .at("/errors/field0")
                            .asText())
                    .startsWith("That did not count.");
        assertThat(FakeSlack.send(api, submission("UCAROL", view, Map.of("Answer", "Déjà + 100% &c")))
                        .text())
                .isEmpty();
        assertThat(said(run)).isEqualTo("\"Déjà + 100% &c\"");
        click("UCAROL", message, "Answer");
        assertThat(slack.whisperTo("UCAROL")).contains("already answered by carol");
    }

    @Test
    void aFlatFormIsADialog() {
        serve(Question.<Refund, Payment>form("payment", _ -> "Pay how?", Payment.class)
                .needingApprover());
        String run = ask();
        click("UCAROL", slack.message("Pay how?"), "Answer");
        JsonNode view = slack.view();
        var entries = new HashMap<>(Map.of("account", "007", "days", "1.5", "speed", "fast", "insured", "No"));
        assertThat(FakeSlack.send(api, submission("UCAROL", view, entries))
                        .expect(200)
                        .at("/errors/field1")
                        .asText())
                .contains("days");
        entries.put("days", "3");
        assertThat(FakeSlack.send(api, submission("UCAROL", view, entries)).text())
                .isEmpty();
        assertThat(Json.parse(said(run)))
                .contains(json("{'account': '007', 'days': 3, 'speed': 'fast', 'insured': false, 'note': null}"));
    }

    @Test
    void aNestedFormHasOnlyTheLink() {
        serve(Question.<Refund, Payments>form("payments", _ -> "Pay how?", Payments.class)
                .needingApprover());
        ask();
        assertThat(labelsOf(slack.message("Pay how?"))).containsExactly("Open in the inbox");
    }

    @Test
    void thereIsNoRouteWithoutSlack() throws Exception {
        try (var plain = new Rig(StoreKind.SQLITE)) {
            plain.serve()
                    .api()
                    .send("POST", "/slack/interactions", "payload={}")
                    .expect(404);
        }
    }
}
