package dev.holdpoint.http.agui;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.AgUiClient;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Wait;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class InterruptsTest extends OnBothStores {
    record Asked() {}

    record Address(String city) {}

    private static final Question<Asked, Boolean> PLAIN = Question.yesNo("plain", _ -> "Go on?");
    private static final Question<Asked, Boolean> LENIENT = Question.<Asked>yesNo("lenient", _ -> "Go on?")
            .within(Duration.ofDays(1))
            .orElse(false);
    private static final Question<Asked, Boolean> RESERVED = Question.<Asked>yesNo("reserved", _ -> "Go on?")
            .within(Duration.ofDays(1))
            .orElse(false)
            .needingApprover();
    private static final Question<Asked, Boolean> BRIEF = Question.<Asked>yesNo("brief", _ -> "Go on?")
            .within(Duration.ofMillis(1))
            .orElse(false);
    private static final Question<Asked, Address> FORM = Question.form("address", _ -> "Where?", Address.class);
    private static final JsonNode YES = json("{'approved': true, 'comment': 'Go'}");

    private Api alice;
    private Receiver bank;

    @Override
    protected Api serve() {
        bank = rig.own(new Receiver());
        Api served = rig.withTeam()
                .file("shop.yaml", """
                        name: shop
                        instructions: Refund.
                        tools: [{type: openapi, spec: bank.yaml, base_url: "%s"}]
                        """.formatted(bank.url()))
                .file("bank.yaml", """
                        openapi: 3.0.3
                        info: {title: Bank, version: "1"}
                        paths:
                          /refunds:
                            post:
                              operationId: refund
                              requestBody:
                                content:
                                  application/json:
                                    schema: {type: object, properties: {amount: {type: number}}}
                        """)
                .serve(new OneNode((state, run) -> {
                    run.say("Got " + act(state.messages().getLast().text(), run) + ".");
                    return Update.none();
                }))
                .api();
        alice = served.as("alice");
        return served;
    }

    private static Object act(String word, RunContext run) {
        return switch (word) {
            case "plain" -> run.ask(PLAIN, new Asked());
            case "lenient" -> run.ask(LENIENT, new Asked());
            case "reserved" -> run.ask(RESERVED, new Asked());
            case "brief" -> run.ask(BRIEF, new Asked());
            case "form" -> run.ask(FORM, new Asked()).city();
            case "three" ->
                run.together(
                        "all",
                        List.<Function<RunContext, Boolean>>of(
                                part -> part.ask(PLAIN, new Asked()),
                                part -> part.ask(LENIENT, new Asked()),
                                part -> part.ask(RESERVED, new Asked())));
            case "fail" -> {
                run.ask(PLAIN, new Asked());
                throw new IllegalStateException("On purpose");
            }
            case "wait" ->
                run.awaitSignal("go", String.class, Duration.ofDays(1)).orElseThrow();
            default -> word;
        };
    }

    private AgUiClient custom() {
        return new AgUiClient(alice, "custom");
    }

    private String statusOf(String question) {
        return alice.get("/questions/" + question).get("status").asText();
    }

    private void approveInInbox(String question) {
        api.as("carol").post("/questions/" + question + "/answer", Map.of("value", true));
    }

    @Test
    void anAnswerCountsOnceAndEveryRepeatGetsTheOutcome() {
        var client = new AgUiClient(alice, "support_agent");
        AgUiClient.Run vague = client.say("A vague outage");
        assertThat(vague.interrupt().get("reason").asText()).isEqualTo("input_required");
        assertThat(vague.interrupt().get("responseSchema")).isEqualTo(json("{'type': 'string'}"));
        AgUiClient.Run asked = client.answer(vague.question(), "The detail of the outage");
        assertThat(asked.interrupt().get("reason").asText()).isEqualTo("confirmation");
        assertThat(client.answer(vague.question(), "yes").question()).isEqualTo(asked.question());

        List<AgUiClient.Run> runs = Api.together(4, _ -> client.at(alice).answer(asked.question(), YES));

        String ticket = alice.state(asked.id()).at("/state_values/ticket_id").asText();
        assertThat(ticket).startsWith("TKT-");
        assertThat(runs).allSatisfy(run -> assertThat(run.text()).contains(ticket));
        assertThat(alice.get("/questions/" + asked.question()).get("comment").asText())
                .isEqualTo("Go");
        client.answer(asked.question(), false);
        assertThat(client.cancel(asked.question()).outcome()).isEqualTo("success");
        assertThat(String.join(" ", each(client.messages(), "content"))).containsOnlyOnce(ticket);
    }

    @Test
    void whatIsNoAnswerGetsTheInterruptAgain() {
        AgUiClient client = custom();
        String question = client.say("plain").question();

        assertThat(client.run().question()).isEqualTo(question);
        AgUiClient.Run typed = client.say("yes");
        assertThat(typed.question()).isEqualTo(question);
        assertThat(typed.text()).contains("not acted on");
        assertThat(client.answer("unknown", YES).question()).isEqualTo(question);
        for (Object payload : List.of("perhaps", Map.of(), Map.of("accept", true)))
            assertThat(client.answer(question, payload)
                            .interrupt()
                            .at("/metadata/refusal/code")
                            .asText())
                    .isEqualTo("answer_does_not_fit");
        assertThat(client.at(api.as("bob")).answer(question, YES).text()).doesNotContain("true");
        client.at(api.as("carol")).cancel(question);
        api.send("POST", "/agui/custom", client.request()).expect(401);
        assertThat(client.answer(question, "yes").text()).isEqualTo("Got true.");
    }

    @Test
    void aFormIsAnsweredWithItsSchema() {
        AgUiClient client = custom();
        AgUiClient.Run asked = client.say("form");
        assertThat(asked.interrupt().at("/responseSchema/properties/city/type").asText())
                .isEqualTo("string");
        assertThat(client.answer(asked.question(), Map.of("city", 7))
                        .interrupt()
                        .at("/metadata/refusal/message")
                        .asText())
                .contains("city");
        assertThat(client.answer(asked.question(), Map.of("city", "Oslo")).text())
                .isEqualTo("Got Oslo.");
    }

    @Test
    void aReservedQuestionWaitsForItsApproverAndItsOwnerThenGoesOn() {
        AgUiClient client = custom();
        String question = client.say("reserved").question();
        AgUiClient otherTab = client.at(alice);
        JsonNode again = client.answer(question, YES).interrupt().get("metadata");
        assertThat(again.get("needs_approver").asBoolean()).isTrue();
        assertThat(again.at("/refusal/code").asText()).isEqualTo("needs_approver");

        approveInInbox(question);

        assertThat(client.answer(question, false).text()).isEqualTo("Got true.");
        assertThat(client.say("next").text()).isEqualTo("Got next.");
        String later = client.say("plain").question();
        assertThat(otherTab.answer(question, YES).question()).isEqualTo(later);
    }

    @Test
    void givingUpTakesTheDefaultInTheCallersNameOrCancelsTheRun() {
        AgUiClient client = custom();
        AgUiClient.Run lenient = client.say("lenient");
        assertThat(lenient.interrupt().has("expiresAt")).isTrue();
        assertThat(client.cancel(lenient.question()).text()).isEqualTo("Got false.");
        JsonNode closed = Wait.until(
                        () -> api.as("root").get("/audit?type=question.closed&run_id=" + lenient.id()),
                        page -> !page.get("data").isEmpty())
                .at("/data/0");
        assertThat(closed.properties())
                .containsAll(json("{'actor': 'alice', 'status': 'cancelled', 'value': false}")
                        .properties());

        assertThat(client.cancel(client.say("plain").question()).outcome()).isEqualTo("cancelled");
        assertThat(client.say("next").text()).isEqualTo("Got next.");
        assertThat(alice.state(client.say("last").id())
                        .at("/state_values/messages")
                        .toString())
                .containsOnlyOnce("plain");
    }

    @Test
    void aRequesterWhoGivesUpAReservedQuestionDoesNotGetItsDefault() {
        AgUiClient client = custom();
        String question = client.say("reserved").question();

        AgUiClient.Run run = client.cancel(question);

        assertThat(run.outcome()).isEqualTo("cancelled");
        assertThat(run.text()).isEmpty();
        assertThat(alice.get("/questions/" + question).get("answer").isNull()).isTrue();
    }

    @Test
    void anAnswerAfterTheDeadlineGetsWhatTheDefaultLedTo() {
        String run = alice.start("custom", Map.of("message", "brief"));
        String question = Wait.until(() -> alice.get("/questions?type=brief").get("data"), data -> !data.isEmpty())
                .at("/0/id")
                .asText();

        AgUiClient.Run late = custom().answer(question, YES);

        assertThat(late.id()).isEqualTo(run);
        assertThat(late.text()).isEqualTo("Got false.");
        assertThat(statusOf(question)).isEqualTo("expired");
    }

    @Test
    void oneResumeAnswersGivesUpAndLeavesOpen() {
        AgUiClient client = custom();
        List<String> ids = each(client.say("three").last().at("/outcome/interrupts"), "id");

        AgUiClient.Run run = client.run(
                AgUiClient.resolved(ids.get(0), true),
                AgUiClient.cancelled(ids.get(1)),
                AgUiClient.resolved(ids.get(2), true));

        assertThat(run.question()).isEqualTo(ids.get(2));
        assertThat(ids.stream().map(this::statusOf)).containsExactly("answered", "cancelled", "open");
        approveInInbox(ids.get(2));
        assertThat(client.answer(ids.get(2), true).text()).isEqualTo("Got [true, false, true].");
    }

    @Test
    void aFailureAfterAnAnswerIsAnErrorOnceAndThenFreesTheClient() {
        AgUiClient client = custom();
        String question = client.say("fail").question();

        assertThat(client.answer(question, YES).outcome()).isEqualTo("RUN_ERROR");
        AgUiClient.Run repeat = client.answer(question, YES);
        assertThat(repeat.outcome()).isEqualTo("success");
        assertThat(repeat.text()).startsWith("The run failed.");
    }

    @Test
    void aMessageToAWaitingRunIsToldOfItAndStartsNothing() {
        AgUiClient client = custom();
        AgUiClient.Run waiting = client.say("wait");
        assertThat(waiting.last().at("/metadata/waits/0/name").asText()).isEqualTo("go");
        assertThat(client.say("News?").text()).contains("This is waiting for go", "not acted on");

        alice.post("/runs/" + waiting.id() + "/signals/go?wait=10", "\"there\"");

        assertThat(client.say("And now?").text()).contains("Got there.", "not acted on");
        assertThat(client.say("next").text()).isEqualTo("Got next.");
    }

    @Test
    void anAnswerToADeletedThreadStartsNothing() {
        AgUiClient client = custom();
        AgUiClient.Run asked = client.say("plain");
        alice.send(
                        "DELETE",
                        "/sessions/" + alice.state(asked.id()).get("thread_id").asText(),
                        null)
                .expect(200);

        assertThat(client.answer(asked.question(), YES).text()).contains("Nothing was started");
    }

    @Test
    void aToolCallIsShownForApprovalAndGetsOneResult() {
        Act refund = Act.useTools("refund {'body': {'amount': 20}}");
        FakeModel.Script script = model.script(refund, refund);
        var client = new AgUiClient(alice, "shop");
        AgUiClient.Run first = client.say(script.tag());
        assertThat(first.interrupt().get("reason").asText()).isEqualTo("tool_call");
        assertThat(first.all("TOOL_CALL_START").getFirst().get("toolCallId"))
                .isEqualTo(first.interrupt().get("toolCallId"));

        // As CopilotKit does.
        client.add("tool", YES.toString()).put("toolCallId", first.question());
        AgUiClient.Run second = client.answer(first.question(), YES);
        assertThat(second.all("TOOL_CALL_RESULT").getFirst().get("toolCallId").asText())
                .isEqualTo(first.question());
        client.answer(second.question(), json("{'approved': true, 'editedArgs': {'body': {'amount': 5}}}"));

        assertThat(bank.received())
                .extracting(request -> request.json().get("amount").asInt())
                .containsExactly(20, 5);
        assertThat(client.messages().findValuesAsText("toolCallId"))
                .containsExactlyInAnyOrderElementsOf(client.messages().findValues("toolCalls").stream()
                        .flatMap(calls -> each(calls, "id").stream())
                        .toList());
    }
}
