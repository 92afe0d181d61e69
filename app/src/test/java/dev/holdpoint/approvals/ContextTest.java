package dev.holdpoint.approvals;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.OneNode;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What those who may answer a question can read of its run, and for how long. */
class ContextTest extends OnBothStores {
    private static final String RULES = """
            rules:
              - name: large
                when: tool == "refund" && args.body.amount > 1000
                approvers: {groups: [finance], count: 2}
              - name: medium
                when: tool == "refund"
                approvers: {groups: [directors]}
              - name: closing
                when: type == "closing"
                approvers: {users: [grace]}
            """;
    private static final String BANK = """
            openapi: 3.0.3
            paths:
              /refunds:
                post:
                  operationId: refund
                  requestBody: {content: {application/json: {schema: {type: object, properties: {amount: {type: number}}}}}}
              /balance:
                get: {operationId: balance}
            """;
    private static final String SHOP = """
            name: shop
            instructions: The shop's own prompt.
            tools: [{type: openapi, spec: bank.yaml, base_url: 'URL', headers: {X-Key: '${BANK_KEY}'}}]
            """;
    private static final String BANK_KEY = "bank-key-0123456789";
    private static final List<String> VIEWS = List.of("", "/state", "/state?wait=1", "/history");

    record Subject(String text) {}

    private Team team;

    @Override
    protected Api serve() {
        Loopback bank = rig.own(new Loopback(exchange -> {
            byte[] reply = ("Reply of " + exchange.getRequestURI() + " to "
                            + exchange.getRequestHeaders().getFirst("X-Key"))
                    .getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().add("Content-Type", "text/plain");
            exchange.sendResponseHeaders(200, reply.length);
            exchange.getResponseBody().write(reply);
            exchange.close();
        }));
        team = new Team(Team.under(rig, RULES)
                .set("BANK_KEY", BANK_KEY)
                .file("bank.yaml", BANK)
                .file("shop.yaml", SHOP.replace("URL", bank.url()))
                .serve(new OneNode((_, run) -> {
                    run.ask(Question.anyMessage(ToolRun.CONSENT, Subject::text), new Subject("Open the private link"));
                    run.ask(Question.yesNo("sure", Subject::text), new Subject("Are you sure?"));
                    run.ask(Question.yesNo("closing", Subject::text), new Subject("Close the account?"));
                    return Update.none();
                }))
                .api());
        return team.api();
    }

    private static Act refund(int amount) {
        return Act.useTools("refund {'body': {'amount': %d}}".formatted(amount));
    }

    private JsonNode context(String name, String question) {
        return api.as(name).get("/questions/" + question + "/context");
    }

    private int contextStatus(String name, String question) {
        return api.as(name)
                .send("GET", "/questions/" + question + "/context", null)
                .status();
    }

    private void assertRunIs(int status, String name, String run) {
        VIEWS.forEach(
                view -> api.as(name).send("GET", "/runs/" + run + view, null).expect(status));
    }

    @Test
    void theRulesPeopleReadWhatLedToTheQuestionAndNothingThatFollowsItsAnswer() {
        Api ada = api.as("ada").with("x-agent-user-id", "eve");
        FakeModel.Script script = model.script(
                Act.say("Which order?"), Act.useTools("balance {}"), refund(5000), Act.say("Paid."), Act.say("Bye."));
        String session = ada.session("shop");
        String earlierRun = ada.turn(session, script.tag()).get("id").asText();
        JsonNode turn = ada.turn(session, "Order 17");
        String run = turn.get("id").asText();
        String question = turn.get("question_id").asText();
        String otherRun = ada.settled(ada.review("x")).get("run_id").asText();

        JsonNode context = context("fay", question);
        assertThat(context.properties())
                .containsAll(
                        json("{'owner': 'key:ada', 'end_user': 'eve', 'started_by': 'key:ada', 'metadata': {'user_name': 'Ada'}}")
                                .properties());
        assertThat(each(context.get("messages"), "content")).containsExactly(script.tag(), "Which order?", "Order 17");
        assertThat(each(context.get("messages"), "role")).containsExactly("user", "assistant", "user");
        assertThat(each(context.get("tool_calls"), "result"))
                .singleElement()
                .asString()
                .contains("Reply of /balance");
        assertThat(each(context.get("steps"), "node"))
                .isNotEmpty()
                .isEqualTo(each(ada.get("/runs/" + run + "/history").get("data"), "node"));
        assertThat(context.toString()).doesNotContain(BANK_KEY, "own prompt");
        for (String view : VIEWS) {
            var expected = (ObjectNode) ada.get("/runs/" + run + view);
            if (expected.path("may_manage").asBoolean()) expected.put("may_manage", false);
            assertThat(api.as("fay").get("/runs/" + run + view))
                    .isEqualTo(expected)
                    .asString()
                    .doesNotContain(BANK_KEY);
        }

        assertRunIs(404, "fay", earlierRun);
        assertRunIs(404, "fay", otherRun);
        assertThat(api.as("fay").get("/runs").get("data")).isEmpty();
        for (String action : List.of("cancel", "retry", "resume", "signals/go", "feedback"))
            api.as("fay")
                    .send("POST", "/runs/" + run + "/" + action, json("{'resume_value': true, 'score': 1}"))
                    .expect(404);
        api.as("fay").say(session, "yes").expect(404);

        // Bo sees every question, but the rule gives this one to others.
        assertThat(contextStatus("bo", question)).isEqualTo(403);
        assertThat(contextStatus("dara", question)).isEqualTo(404);
        List.of("bo", "dara").forEach(name -> assertRunIs(404, name, run));

        team.yes("fay", question).expect(200);
        assertRunIs(200, "fay", run);
        assertThat(context("fay", question)).isEqualTo(context);
        team.yes("chief", question).expect(200);
        assertThat(ada.settled(run).get("output").asText()).contains("Paid.");
        ada.turn(session, "Thanks");

        assertRunIs(404, "fay", run);
        assertThat(context("fay", question)).isEqualTo(context);
        assertThat(ada.get("/questions/" + question + "/context")).isEqualTo(context);
        assertThat(contextStatus("finn", question)).isEqualTo(403);
        ada.send("DELETE", "/sessions/" + session, null).expect(200);
        assertThat(contextStatus("fay", question)).isEqualTo(404);
    }

    @Test
    void anEditorsContextEndsBeforeTheCallThatTheEditApproved() {
        JsonNode run = team.start(
                "shop",
                Map.of("message", model.script(refund(50), Act.say("Paid.")).tag()));
        String question = Team.idIn(run);
        JsonNode before = context("dara", question);

        String replacement = team.edit("dara", question, "{'value': true, 'arguments': {'body': {'amount': 40}}}");
        assertThat(team.settled(run).get("output").asText()).contains("Paid.");

        assertThat(context("dara", question)).isEqualTo(before);
        assertThat(context("dara", replacement).toString()).doesNotContain("Paid.", "Reply of");
    }

    @Test
    void aRunShowsEachPersonOnlyTheirOwnOfItsQuestionsAndClosesWithTheLast() {
        Act both = Act.useTools("refund {'body': {'amount': 5000}}", "refund {'body': {'amount': 50}}");
        JsonNode state = team.start("shop", Map.of("message", model.script(both).tag()));
        String run = state.get("run_id").asText();
        List<String> questions = each(state.get("questions"), "id");

        assertThat(each(api.as("fay").state(run).get("questions"), "rule")).containsExactly("large");
        assertThat(each(api.as("dara").state(run).get("questions"), "rule")).containsExactly("medium");

        team.yes("dara", api.as("dara").state(run).get("question_id").asText()).expect(200);
        assertRunIs(404, "dara", run);
        assertRunIs(200, "fay", run);

        String left = Team.idIn(team.settled(state));
        assertThat(questions).contains(left);
        api.as("ada").post("/runs/" + run + "/cancel", null);
        assertRunIs(404, "fay", run);
        assertThat(contextStatus("fay", left)).isEqualTo(403);
    }

    @Test
    void earlierAnswersAreShownButNoRequestForTheOwnersConsent() {
        String run = team.start("custom", Map.of("message", "Go")).get("run_id").asText();
        assertRunIs(404, "grace", run);
        api.as("ada").answer(run, "Done");
        String question = Team.idIn(api.as("ada").answer(run, true));

        JsonNode context = context("grace", question);
        assertThat(context.get("earlier_questions"))
                .singleElement()
                .satisfies(earlier -> assertThat(earlier.properties())
                        .containsAll(json("{'prompt': 'Are you sure?', 'answer': true, 'answered_by': 'ada'}")
                                .properties()));
        assertThat(context.toString()).doesNotContain("private link");
        assertThat(VIEWS)
                .allSatisfy(view -> assertThat(
                                api.as("grace").get("/runs/" + run + view).toString())
                        .doesNotContain("private link"));
    }

    @Test
    void anApproverReadsTheImagesOfAQuestionThatNoRuleGivesToOthers() {
        JsonNode response = api.as("ada")
                .respond(
                        "{'model': 'support_agent', 'input': [{'role': 'user', 'content': [{'type': 'input_text', 'text': 'An outage'},"
                                + " {'type': 'input_image', 'image_url': 'data:image/png;base64,AAAA'}]}]}");

        JsonNode context = context("bo", response.at("/pending_questions/0/id").asText());
        assertThat(context.at("/messages/0/images/0").asText()).isEqualTo("data:image/png;base64,AAAA");
        assertRunIs(200, "bo", context.get("run_id").asText());
    }
}
