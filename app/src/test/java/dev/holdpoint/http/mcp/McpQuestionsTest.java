package dev.holdpoint.http.mcp;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.McpHost.ELICITS;
import static dev.holdpoint.rig.McpHost.MODERN;
import static dev.holdpoint.rig.McpHost.accept;
import static dev.holdpoint.rig.McpHost.nextElicitation;
import static dev.holdpoint.rig.McpHost.resultOf;
import static dev.holdpoint.rig.McpHost.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.McpHost;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Questions over MCP. Each is asked at one replica, and answered at another. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class McpQuestionsTest {
    private static final String OLD = "2025-11-25";
    private static final JsonNode YES = accept("{'approved': true}");
    private static final JsonNode CANCEL = json("{'action': 'cancel'}");

    record Nothing() {}

    record Consent(String consentLink) {}

    enum Size {
        SMALL,
        LARGE
    }

    record Booking(LocalDate day, Optional<String> note) {}

    record Order(List<Size> sizes) {}

    record Trip(Booking out) {}

    private final AtomicInteger payments = new AtomicInteger();
    private final Rig rig = new Rig(StoreKind.REDIS).withTeam();
    private Api first;
    private Api second;

    @BeforeAll
    void serve() {
        Question<Nothing, Boolean> pay = Question.yesNo("pay", _ -> "Pay?");
        var agent = new OneNode((state, run) -> {
            var nothing = new Nothing();
            run.say("It costs 20.");
            Object answer = switch (state.messages().getFirst().text()) {
                case "pay" -> run.ask(pay, nothing);
                case "reserved" -> run.ask(pay.needingApprover(), nothing);
                case "text" -> run.ask(Question.text("text", _ -> "Why?"), nothing);
                case "default" ->
                    run.ask(Question.<Nothing>text("text", _ -> "Why?").orElse("unknown"), nothing);
                case "choice" ->
                    run.ask(Question.choice("size", _ -> "Size?", Size.class, _ -> List.of(Size.values())), nothing);
                case "consent" ->
                    run.ask(
                            Question.anyMessage(ToolRun.CONSENT, _ -> "Consent first."),
                            new Consent("https://login.example.com/1"));
                case "form" -> run.ask(Question.form("book", _ -> "When?", Booking.class), nothing);
                case "list" -> run.ask(Question.form("order", _ -> "Which?", Order.class), nothing);
                case "nested" -> run.ask(Question.form("trip", _ -> "Where?", Trip.class), nothing);
                default -> run.awaitSignal("scanned", Nothing.class, Duration.ofDays(1));
            };
            if (answer.equals(true)) payments.incrementAndGet();
            run.say("Got " + answer + ".");
            return Update.none();
        });
        first = rig.serve(agent).api().as("alice");
        second = rig.serve(agent).api().as("alice");
    }

    @BeforeEach
    void reset() {
        payments.set(0);
    }

    @AfterAll
    void close() throws Exception {
        rig.close();
    }

    /** A call that has come to its first elicitation. The stream is null in 2026. */
    private record Asked(McpHost host, Frames stream, String question, String run, JsonNode params) {
        JsonNode reply(JsonNode reply) {
            if (stream == null) return host.result(host.retry("custom", run, question, reply));
            host.respond(question, reply).expect(202);
            return resultOf(stream);
        }
    }

    private Asked ask(String version, String capabilities, String message) {
        McpHost host = McpHost.connect(first, version, capabilities);
        ObjectNode call = host.toolCall("custom", Map.of("message", message));
        if (version.equals(MODERN)) {
            JsonNode result = host.result(call);
            assertThat(result.get("resultType").asText()).isEqualTo("input_required");
            String question = result.get("inputRequests").fieldNames().next();
            return new Asked(
                    host.at(second),
                    null,
                    question,
                    result.get("requestState").asText(),
                    result.at("/inputRequests/" + question + "/params"));
        }
        Frames stream = host.open(call);
        JsonNode request = nextElicitation(stream).data();
        String question = request.get("id").asText();
        return new Asked(host.at(second), stream, question, field(question, "run_id"), request.get("params"));
    }

    private String field(String question, String name) {
        return first.get("/questions/" + question).get(name).asText();
    }

    private static String status(JsonNode result) {
        return result.at("/structuredContent/status").asText();
    }

    @ParameterizedTest
    @ValueSource(strings = {"2025-06-18", OLD, MODERN})
    void anApprovalCountsOnceAndARepeatGetsTheOutcome(String version) {
        Asked asked = ask(version, ELICITS, "pay");
        assertThat(asked.params().get("message").asText()).isEqualTo("It costs 20.\n\nPay?");
        assertThat(asked.params().at("/requestedSchema/required")).isEqualTo(json("['approved']"));
        assertThat(asked.params().at("/requestedSchema/properties/approved").has("default"))
                .isFalse();

        JsonNode done = asked.reply(accept("{'approved': true, 'comment': 'Fine'}"));

        assertThat(textOf(done)).isEqualTo("It costs 20.\n\nGot true.");
        assertThat(field(asked.question(), "comment")).isEqualTo("Fine");
        for (JsonNode again : List.of(YES, accept("{'approved': false}"), json("{'action': 'decline'}"), CANCEL)) {
            if (version.equals(MODERN)) assertThat(asked.reply(again)).isEqualTo(done);
            else asked.host().respond(asked.question(), again).expect(202);
        }
        assertThat(asked.host().outcome(asked.run())).isEqualTo(done);
        assertThat(payments).hasValue(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            pay     | accept  | {'approved': false}   | Got false.
            pay     | decline | {'approved': true}    | Got false.
            text    | accept  | {'answer': 'Because'} | Got Because.
            text    | decline | {}                    | The run was cancelled.
            default | decline | {}                    | Got unknown.
            choice  | accept  | {'answer': 'large'}   | Got LARGE.
            consent | accept  | {}                    | Got true.
            form    | accept  | {'day': '2030-01-31'} | Got Booking[day=2030-01-31, note=Optional.empty].
            list    | accept  | {'sizes': ['small']}  | Got Order[sizes=[SMALL]].
            """)
    void eachKindOfQuestionTakesItsReply(String kind, String action, String content, String ending) {
        JsonNode reply = json("{'action': '%s', 'content': %s}", action, json(content));
        for (String version : List.of(OLD, MODERN))
            assertThat(textOf(ask(version, ELICITS, kind).reply(reply))).endsWith(ending);
    }

    @Test
    void theSchemaFollowsTheQuestionAndAConsentIsAUrlWhereTheClientOpensThem() {
        assertThat(ask(MODERN, ELICITS, "choice").params().at("/requestedSchema/properties/answer/enum"))
                .isEqualTo(json("['small', 'large']"));
        assertThat(ask(MODERN, ELICITS, "form").params().get("requestedSchema"))
                .isEqualTo(json("{'type': 'object', 'required': ['day'], 'properties':"
                        + " {'day': {'type': 'string', 'format': 'date'}, 'note': {'type': 'string'}}}"));
        for (String version : List.of(OLD, MODERN)) {
            Asked consent = ask(version, "{'elicitation': {'url': {}}}", "consent");
            assertThat(consent.params().get("url").asText()).isEqualTo("https://login.example.com/1");
            assertThat(consent.params().has("elicitationId")).isEqualTo(version.equals(OLD));
            assertThat(status(consent.reply(json("{'action': 'accept'}")))).isEqualTo("complete");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {OLD, MODERN})
    void aClosedDialogEndsTheCallAndLeavesTheQuestionOpen(String version) {
        Asked asked = ask(version, ELICITS, "pay");

        JsonNode result = asked.reply(CANCEL);

        assertThat(textOf(result)).contains("closed without an answer", "/?question=" + asked.question());
        assertThat(status(result)).isEqualTo("interrupted");
        assertThat(first.answer(asked.run(), true).get("output").asText()).endsWith("Got true.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"{}", "null", "{'approved': 'maybe'}", "{'approved': {}}", "{'answer': 'yes'}"})
    void anAcceptThatDoesNotFitApprovesNothing(String content) {
        Asked old = ask(OLD, ELICITS, "pay");
        assertThat(textOf(old.reply(accept(content)))).contains("does not answer the open question");
        Asked modern = ask(MODERN, ELICITS, "pay");
        assertThat(modern.reply(accept(content))
                        .at("/inputRequests/" + modern.question() + "/params/message")
                        .asText())
                .contains("does not answer the open question", "Pay?");

        assertThat(List.of(old, modern))
                .allMatch(asked -> field(asked.question(), "status").equals("open"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            2025-11-25 | {}                           | pay
            2026-07-28 | {}                           | pay
            2026-07-28 | {'elicitation': {'url': {}}} | pay
            2026-07-28 | {'elicitation': {}}          | nested
            2025-06-18 | {'elicitation': {}}          | list
            """)
    void aQuestionThatTheClientCannotShowWaitsWithItsLink(String version, String capabilities, String kind) {
        JsonNode result = McpHost.connect(first, version, capabilities).call("custom", Map.of("message", kind));

        JsonNode waiting = result.get("structuredContent");
        assertThat(result.get("isError").asBoolean(true)).isFalse();
        assertThat(textOf(result))
                .contains(
                        "is waiting",
                        first.url() + "/?question="
                                + waiting.at("/questions/0/id").asText(),
                        "get-run-outcome",
                        waiting.get("run_id").asText());
    }

    @ParameterizedTest
    @ValueSource(strings = {OLD, MODERN})
    void noArgumentOfAnyToolAnswers(String version) {
        McpHost host = McpHost.connect(first, version, "{}");
        JsonNode waiting = host.call("custom", Map.of("message", "pay")).get("structuredContent");
        String run = waiting.get("run_id").asText();
        String question = waiting.at("/questions/0/id").asText();
        Map<String, ?> arguments = Map.of(
                "message",
                "yes",
                "approved",
                true,
                "value",
                true,
                "resume_value",
                true,
                "run_id",
                run,
                "question_id",
                question,
                "conversation",
                first.state(run).get("thread_id"),
                "requestState",
                run,
                "inputResponses",
                Map.of(question, YES));

        assertThat(host.call("custom", arguments)
                        .at("/structuredContent/run_id")
                        .asText())
                .isNotEmpty()
                .isNotEqualTo(run);
        assertThat(status(host.call("get-run-outcome", arguments))).isEqualTo("interrupted");
        assertThat(field(question, "status")).isEqualTo("open");
    }

    @Test
    void aReservedQuestionIsNeverElicitedAndOnlyAnApproverAnswersIt() {
        McpHost old = McpHost.connect(first, OLD, ELICITS);
        McpHost modern = McpHost.connect(second, MODERN, ELICITS);
        assertThat(textOf(modern.call("custom", Map.of("message", "reserved")))).contains("waiting for an approver");
        JsonNode waiting = old.call("custom", Map.of("message", "reserved")).get("structuredContent");
        String run = waiting.get("run_id").asText();
        String question = waiting.at("/questions/0/id").asText();

        old.respond(question, YES).expect(403);
        assertThat(textOf(modern.result(modern.retry("custom", run, question, YES))))
                .contains("Only an approver", "waiting for an approver");
        assertThat(payments).hasValue(0);

        second.as("carol").post("/questions/" + question + "/answer", Map.of("value", true));
        assertThat(textOf(old.outcome(run))).endsWith("Got true.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bob", "carol"})
    void anotherPersonCanNeitherAnswerNorDismissNorRead(String name) {
        Asked asked = ask(OLD, ELICITS, "pay");
        McpHost old = asked.host().at(second.as(name));
        McpHost modern = McpHost.connect(second.as(name), MODERN, ELICITS);

        old.respond(asked.question(), YES).expect(404);
        old.respond(asked.question(), CANCEL).expect(404);
        old.api()
                .with("Last-Event-ID", asked.stream().seen().getLast().id())
                .send("GET", "/mcp", null)
                .expect(404);
        assertThat(textOf(modern.result(modern.retry("custom", asked.run(), asked.question(), YES))))
                .isEqualTo("There is no such run.");
        assertThat(textOf(modern.outcome(asked.run()))).isEqualTo("There is no such run.");

        assertThat(textOf(asked.reply(accept("{'approved': false}")))).endsWith("Got false.");
    }

    @Test
    void anAnswerFromElsewhereWithdrawsTheDialogAndEndsTheCall() {
        Asked asked = ask(OLD, ELICITS, "pay");

        second.as("carol").post("/questions/" + asked.question() + "/answer", Map.of("value", false));

        assertThat(asked.stream().untilText("notifications/cancelled").data().at("/params/requestId"))
                .hasToString("\"" + asked.question() + "\"");
        assertThat(textOf(resultOf(asked.stream()))).endsWith("Got false.");
    }

    @Test
    void aBrokenStreamIsResumedAtAnotherReplicaAndDoesNotAskTwice() {
        Asked asked = ask(OLD, ELICITS, "pay");
        asked.stream().close();

        Frames resumed =
                asked
                        .host()
                        .headersFor(YES)
                        .with("Last-Event-ID", asked.stream().seen().getLast().id())
                        .stream("/mcp");
        asked.host().respond(asked.question(), YES).expect(202);

        assertThat(textOf(resultOf(resumed))).endsWith("Got true.");
        assertThat(resumed.seen()).hasSize(1);
    }

    @Test
    void aRetryNeverStartsARunAndIsAskedAgainForAMissingAnswer() {
        Asked asked = ask(MODERN, ELICITS, "pay");
        McpHost host = asked.host();
        ObjectNode stateless = host.retry("custom", asked.run(), asked.question(), YES);
        stateless.withObject("/params").remove("requestState");
        ObjectNode garbled = stateless.deepCopy();
        garbled.withObject("/params").put("inputResponses", "yes");

        assertThat(List.of(
                        stateless,
                        garbled,
                        host.retry("custom", "made up", asked.question(), YES),
                        host.retry("assistant", asked.run(), asked.question(), YES),
                        host.retry("custom", asked.run(), asked.question(), json("{'action': 'approve'}"))))
                .allSatisfy(request -> assertThat(
                                host.send(request).expect(400).at("/error/code").asInt())
                        .isEqualTo(-32_602));
        assertThat(host.result(host.retry("custom", asked.run(), "another key", YES))
                        .get("inputRequests")
                        .has(asked.question()))
                .isTrue();
        assertThat(first.get("/runs").at("/data/0/id").asText()).isEqualTo(asked.run());
    }

    @Test
    void aRunThatWaitsForASignalSaysSoAndIsFetchedLater() {
        McpHost host = McpHost.connect(first, MODERN, ELICITS);
        JsonNode result = host.call("custom", Map.of("message", "signal"));
        String run = result.at("/structuredContent/run_id").asText();
        assertThat(status(result)).isEqualTo("waiting");
        assertThat(textOf(result)).contains("waiting for the signal scanned", run);

        second.post("/runs/" + run + "/signals/scanned", Map.of());

        assertThat(status(host.outcome(run))).isEqualTo("complete");
    }
}
