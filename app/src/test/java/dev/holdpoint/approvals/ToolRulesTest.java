package dev.holdpoint.approvals;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Rules, votes and edits on the calls of an agent file's tools. */
class ToolRulesTest extends OnBothStores {
    private static final String RULES = """
            rules:
              - name: large
                when: tool == "refund" && args.body.amount > 1000
                approvers: {groups: [finance], users: [grace], count: 2}
              - name: small
                when: tool == "refund" && args.body.amount <= 20
                approve: true
              - name: payroll
                when: agent == "shop" && tool == "look" && args.what == "payroll"
                approvers: {groups: [directors]}
              - name: through-the-lobby
                when: agent == "lobby" && tool == "look"
                approvers: {groups: [legal]}
            """;
    private static final String BANK = """
            openapi: 3.0.3
            paths:
              /refunds:
                post:
                  operationId: refund
                  requestBody: {content: {application/json: {schema: {type: object, properties: {amount: {type: number}}}}}}
              /files/{what}:
                get: {operationId: look, parameters: [{name: what, in: path, required: true, schema: {type: string}}]}
            """;

    private final List<String> received = new CopyOnWriteArrayList<>();
    private Team team;
    private FakeModel.Script script;

    @Override
    protected Api serve() {
        Loopback bank = rig.own(new Loopback(exchange -> {
            received.add((exchange.getRequestURI() + " "
                            + new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8))
                    .strip());
            exchange.sendResponseHeaders(204, -1);
        }));

        team = new Team(Team.under(rig, RULES)
                .file("bank.yaml", BANK)
                .file(
                        "shop.yaml",
                        "{name: shop, instructions: Help., tools: [{type: openapi, spec: bank.yaml, base_url: '%s'}]}"
                                .formatted(bank.url()))
                .serve(new ToolAgent(
                        "lobby",
                        "",
                        "Help.",
                        new ServerTool(
                                "agents",
                                new Tool("shop", "", Json.object().put("type", "object"), null),
                                false,
                                true,
                                new ServerTool.Delegate("shop"))))
                .api());
        return team.api();
    }

    @BeforeEach
    void forget() {
        received.clear();
    }

    private JsonNode use(String... calls) {
        script = model.script(Act.useTools(calls), Act.say("Done."));
        return team.start("shop", Map.of("message", script.tag()));
    }

    private JsonNode refund(Object amount) {
        return use("refund {'body': {'amount': %s}}".formatted(amount));
    }

    private static String amount(Object amount) {
        return "{'value': true, 'arguments': {'body': {'amount': %s}}}".formatted(amount);
    }

    private void assertEndsHavingSent(JsonNode run, String... requests) {
        assertThat(team.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(received).containsExactlyInAnyOrder(requests);
    }

    @Test
    void onlyTheRulesPeopleSeeAndAnswerAndEachCountsOnce() {
        JsonNode run = refund(5000);
        String id = Team.idIn(run);

        assertThat(List.of("ada", "bo", "root"))
                .allSatisfy(name -> team.yes(name, id).expect(403));
        team.yes("dara", id).expect(404);
        assertThat(List.of("fay", "grace"))
                .allSatisfy(name -> assertThat(team.inboxOf(name)).containsOnlyOnce(id));
        assertThat(team.inboxOf("dara")).doesNotContain(id);

        JsonNode first = team.send("fay", id, "{'value': 'yes', 'comment': 'Receipt seen'}")
                .expect(200);
        assertThat(List.of("/status", "/rule", "/may_answer", "/approvers/count", "/votes/0/comment"))
                .map(field -> first.at(field).asText())
                .containsExactly("open", "large", "false", "2", "Receipt seen");
        team.yes("fay", id).expect(409);
        team.send("fay", id, "{'value': false}").expect(409);
        assertThat(api.as("fay")
                        .with("x-agent-user-id", "other")
                        .send("POST", "/questions/" + id + "/answer", Map.of("value", true))
                        .status())
                .isEqualTo(409);
        assertThat(received).isEmpty();

        assertThat(Api.each(team.yes("grace", id).expect(200).get("votes"), "by"))
                .containsExactly("fay", "grace");
        assertEndsHavingSent(run, "/refunds {\"amount\":5000}");
        assertThat(team.inboxOf("fay")).doesNotContain(id);
    }

    @Test
    void oneNoSettlesItAndTheModelHearsWhy() {
        JsonNode run = refund(5000);
        team.yes("fay", Team.idIn(run)).expect(200);

        team.send("finn", Team.idIn(run), "{'value': false, 'comment': 'No receipt'}")
                .expect(200);

        assertEndsHavingSent(run);
        assertThat(script.call(1).toolResults().getFirst()).contains("not approved", "No receipt");
    }

    @Test
    void aRequesterWhoIsInTheGroupDoesNotCountEvenAfterAnEdit() {
        script = model.script(Act.useTools("refund {'body': {'amount': 300}}"));
        String own = Team.idIn(api.as("fay").settled(api.as("fay").start("shop", Map.of("message", script.tag()))));

        String raised = team.edit("fay", own, amount(5000));

        assertThat(team.question(raised).get("votes")).isEmpty();
        team.yes("fay", raised).expect(403);
        team.send("fay", raised, amount(10)).expect(403);
        assertThat(received).isEmpty();
    }

    @Test
    void aRuleApprovesSomeOfSeveralCallsAndTheRestWait() {
        JsonNode run = use(
                "refund {'body': {'amount': 19.5}}",
                "refund {'body': {'amount': 5000}}",
                "refund {'body': {'amount': 20}}");

        assertThat(Api.each(run.get("questions"), "rule")).containsExactly("large");
        assertThat(received).containsExactlyInAnyOrder("/refunds {\"amount\":19.5}", "/refunds {\"amount\":20}");
        assertThat(api.as("ada")
                        .get("/questions?status=answered&order=desc")
                        .at("/data/0/answered_by")
                        .asText())
                .isEqualTo("rule:small");
    }

    @Test
    void aConditionThatCannotBeEvaluatedDemandsItsApprovers() {
        assertThat(refund("'5'").at("/questions/0/rule").asText()).isEqualTo("large");
        assertThat(use("refund {'body': {}}").at("/questions/0/rule").asText()).isEqualTo("large");
        assertThat(received).isEmpty();
    }

    @Test
    void aCallThatNeedsNoApprovalAsksIfARuleDemandsIt() {
        assertEndsHavingSent(use("look {'what': 'menu'}"), "/files/menu");
        received.clear();

        JsonNode run = use("look {'what': 'payroll'}");
        team.yes("ada", Team.idIn(run)).expect(403);
        assertThat(received).isEmpty();
        team.yes("dara", Team.idIn(run)).expect(200);
        assertEndsHavingSent(run, "/files/payroll");
        received.clear();

        JsonNode edited = use("look {'what': 'payroll'}");
        team.edit("dara", Team.idIn(edited), "{'value': true, 'arguments': {'what': 'menu'}}");
        assertEndsHavingSent(edited, "/files/menu");
    }

    @ParameterizedTest
    @CsvSource({"payroll, payroll", "menu, through-the-lobby"})
    void delegationGetsRoundNoRuleOfEitherAgent(String what, String rule) {
        FakeModel.Script inner = model.script(Act.useTools("look {'what': '%s'}".formatted(what)));
        script = model.script(Act.useTools("shop {'message': '%s'}".formatted(inner.tag())));

        assertThat(team.start("lobby", Map.of("message", script.tag()))
                        .at("/questions/0/rule")
                        .asText())
                .isEqualTo(rule);
        assertThat(received).isEmpty();
    }

    @Test
    void anEditIsANewRequestThatKeepsOnlyTheEditorsYes() {
        JsonNode run = refund(5000);
        String old = Team.idIn(run);
        team.yes("fay", old).expect(200);

        String edited = team.edit("finn", old, amount("4000.10"));

        team.yes("grace", old).expect(409);
        JsonNode question = team.question(edited);
        assertThat(Api.each(question.get("votes"), "by")).containsExactly("finn");
        assertThat(question.get("replaces").asText()).isEqualTo(old);
        assertThat(question.get("prompt").asText()).contains("4000.10");
        assertThat(received).isEmpty();
        team.yes("fay", edited).expect(200);
        assertEndsHavingSent(run, "/refunds {\"amount\":4000.10}");
        assertThat(script.call(1).toolResults().getFirst()).contains("edited", "4000.10");
    }

    @Test
    void anEditComesUnderWhicheverRuleFitsIt() {
        JsonNode run = refund(300);

        String raised = team.edit("bo", Team.idIn(run), amount(5000));
        assertThat(team.question(raised).get("votes")).isEmpty();
        String lowered = team.edit("fay", raised, amount(300));
        assertThat(team.question(lowered).get("status").asText())
                .as("without a rule, Fay is no approver")
                .isEqualTo("open");
        assertThat(team.question(team.edit("bo", lowered, amount(250)))
                        .get("answered_by")
                        .asText())
                .isEqualTo("bo");

        assertEndsHavingSent(run, "/refunds {\"amount\":250}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'value': true, 'arguments': {'body': {'amount': 'lots'}}} | body.amount
            {'value': true, 'arguments': {'bodi': {'amount': 1}}}      | bodi
            {'value': false, 'arguments': {'body': {'amount': 1}}}     | value true
            {'value': true, 'args': {'body': {'amount': 1}}}           | args
            {'value': true, 'arguments': '{}'}                         | arguments
            """)
    void anEditThatDoesNotFitLeavesTheQuestionOpen(String body, String named) {
        String id = Team.idIn(refund(300));

        assertThat(team.send("bo", id, body).expect(422).toString()).contains(named);
        assertThat(team.question(id).get("status").asText()).isEqualTo("open");
    }

    @Test
    void theShownArgumentsAreAVoteAndNoEdit() {
        String id = Team.idIn(refund(5000));
        team.yes("fay", id).expect(200);

        team.send("fay", id, amount(5000)).expect(409);
        assertThat(team.send("finn", id, amount(5000)).expect(200).get("status").asText())
                .isEqualTo("answered");
        Wait.until(() -> !received.isEmpty());
    }

    @Test
    void aVoteOnARunOrInAChatLeavesItWaiting() {
        JsonNode run = refund(5000);
        assertThat(api.as("chief")
                        .resume(run.get("run_id").asText(), true)
                        .expect(200)
                        .get("status")
                        .asText())
                .isEqualTo("interrupted");

        String session = api.as("ada").session("shop");
        api.as("ada")
                .turn(
                        session,
                        model.script(Act.useTools("refund {'body': {'amount': 5000}}"))
                                .tag());
        assertThat(Api.textOf(api.as("ada").turn(session, "yes"))).contains("waiting for an approver");
        assertThat(Api.textOf(api.as("chief").turn(session, "yes"))).contains("Your vote is counted");
        assertThat(received).isEmpty();
    }

    @Test
    void aMisspeltAuditFilterIsRefused() {
        assertThat(api.as("root")
                        .send("GET", "/audit?runid=1", null)
                        .expect(422)
                        .toString())
                .contains("runid", "run_id");
    }

    @Test
    void theAuditLogTellsTheWholeStory() {
        JsonNode run = refund(5000);
        team.yes("finn", team.edit("fay", Team.idIn(run), amount(4000))).expect(200);
        api.as("ada")
                .send(
                        "DELETE",
                        "/sessions/" + team.settled(run).get("thread_id").asText(),
                        null);

        JsonNode entries = Wait.until(
                () -> api.as("root")
                        .get("/audit?order=asc&run_id=" + run.get("run_id").asText())
                        .get("data"),
                all -> all.size() >= 8);
        assertThat(entries)
                .map(entry ->
                        entry.get("type").asText() + " " + entry.get("actor").asText())
                .containsExactly(
                        "question.opened ada",
                        "question.closed fay",
                        "question.opened fay",
                        "question.voted fay",
                        "question.voted finn",
                        "question.closed finn",
                        "action.completed null",
                        "thread.deleted ada");
    }
}
