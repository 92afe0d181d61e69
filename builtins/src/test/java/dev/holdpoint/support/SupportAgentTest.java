package dev.holdpoint.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class SupportAgentTest {
    private static final Triage.Analysis CLEAR = new Triage.Analysis(false, "clear");
    private static final Triage.Analysis VAGUE = new Triage.Analysis(true, "vague");

    private final List<Ticket> tickets = new ArrayList<>();
    private final SupportAgent agent = new SupportAgent((_, ticket) -> tickets.add(ticket));
    private final ScriptedModel model = new ScriptedModel().on("greet", "Hello.");

    private TestRun report(Severity severity) {
        model.on("analyze", CLEAR).on("rate", new Triage.Rating(severity, "because"));
        return start();
    }

    private TestRun start() {
        return TestRun.start(agent, model, Map.of("message", "Checkout fails", "user_name", "Ada"));
    }

    @ParameterizedTest
    @EnumSource(names = {"HIGH", "CRITICAL"})
    void aSevereIssueBecomesATicketOnceApproved(Severity severity) {
        TestRun run = report(severity);
        assertThat(run.question().type()).isEqualTo("escalation_approval");
        assertThat(run.question().prompt()).contains("Ada", severity.name(), "Checkout fails");
        assertThat(tickets).isEmpty();

        run.answer("yes");
        assertThat(run.path())
                .containsExactly(
                        "greet_and_collect", "analyze_issue", "assess_severity", "escalation_check", "create_ticket");
        assertThat(tickets).singleElement().satisfies(ticket -> {
            assertThat(ticket.id()).matches("TKT-[0-9A-F]{8}");
            assertThat(run.value(SupportAgent.TICKET_ID)).contains(ticket.id());
            assertThat(run.said().getLast()).contains(ticket.id(), "Ada", severity.label(), "Checkout fails");
        });
    }

    @Test
    void aDeclinedEscalationOpensNoTicket() {
        TestRun run = report(Severity.HIGH).answer(false);
        assertThat(run.said().getLast()).contains("declined");
        assertThat(tickets).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"LOW", "MEDIUM"})
    void aMildIssueNeedsNobody(Severity severity) {
        TestRun run = report(severity);
        assertThat(run.isComplete()).isTrue();
        assertThat(run.value(SupportAgent.APPROVED)).contains(false);
        assertThat(run.said().getLast()).contains("follow-up");
    }

    @Test
    void detailIsAskedForThreeTimesAtMostAndAddsToTheIssue() {
        model.on("analyze", VAGUE)
                .on("clarify", "First?", "Second?", "Third?")
                .on("rate", new Triage.Rating(Severity.LOW, ""));
        TestRun run = start();
        for (String question : List.of("First?", "Second?", "Third?")) {
            assertThat(run.question().payload().get("question").asText()).isEqualTo(question);
            run.answer("after " + question);
        }
        assertThat(run.isComplete()).isTrue();
        assertThat(run.value(SupportAgent.ISSUE))
                .contains("Checkout fails\n\nafter First?\n\nafter Second?\n\nafter Third?");
        assertThat(model.prompts("clarify")).hasSize(3);
        assertThat(model.prompts("analyze")).hasSize(4);
    }

    @Test
    void aRatingIsReadInAnyCaseAndInsideAFence() {
        model.on("analyze", CLEAR).on("rate", "```json\n{\"severity\": \"Critical\", \"reason\": \"x\"}\n```");
        assertThat(start().question().payload().get("severity").asText()).isEqualTo("critical");
    }

    @Test
    void aRatingThatDoesNotFitIsAskedForOnceMore() {
        model.on("analyze", CLEAR)
                .on("rate", "{\"severity\": \"urgent\", \"reason\": \"x\"}", new Triage.Rating(Severity.HIGH, ""));
        assertThat(start().question().type()).isEqualTo("escalation_approval");
        assertThat(model.prompts("rate").getLast().userText()).contains("severity was missing or not an allowed value");
    }

    @Test
    void twoUnfitRepliesFailTheRunAndARetryAsksAfresh() {
        model.on("analyze", "It is clear.", "{}", CLEAR).on("rate", new Triage.Rating(Severity.LOW, ""));
        TestRun run = start();
        assertThat(run.failure())
                .isInstanceOfSatisfying(
                        RunFailure.class, failure -> assertThat(failure.code()).isEqualTo("invalid_model_reply"));
        assertThat(run.retry().isComplete()).isTrue();
        assertThat(model.prompts("greet")).hasSize(1);
    }

    @Test
    void aRetriedEffectMakesTheSameTicket() {
        var keys = new ArrayList<String>();
        var flaky = new SupportAgent((key, ticket) -> {
            keys.add(key);
            tickets.add(ticket);
            if (keys.size() == 1) throw new IllegalStateException("desk is down");
        });
        TestRun run = TestRun.chat(flaky, TestRun.offline(flaky), "Total outage")
                .answer("y")
                .retry();
        assertThat(run.isComplete()).isTrue();
        assertThat(keys).hasSize(2).containsOnly(keys.getFirst());
        assertThat(tickets).containsOnly(tickets.getFirst());
    }

    @Test
    void theLastOfSeveralMessagesIsTheIssue() {
        var messages = List.of(Map.of("role", "user", "content", "Hi"), List.of("ai", "Hello"), "The logo is blurry");
        TestRun run = TestRun.start(agent, TestRun.offline(agent), Map.of("messages", messages, "ticket_id", "TKT-0"));
        assertThat(run.value(SupportAgent.ISSUE)).contains("The logo is blurry");
        assertThat(run.value(SupportAgent.USER_NAME)).contains("User");
        assertThat(run.value(SupportAgent.TICKET_ID)).isEmpty();
    }

    @Test
    void anEmptyReportIsRefused() {
        assertThatThrownBy(() -> TestRun.start(agent, model, Map.of("message", " ")))
                .isInstanceOf(InvalidInputException.class);
    }

    @ParameterizedTest
    @CsvSource({
        "Checkout is down for everyone, critical",
        "I cannot sign in, high",
        "Search is slow, medium",
        "The drop-down menu has a typo, low",
        "help, unknown"
    })
    void offlineRulesRateByKeywords(String issue, String severity) {
        assertThat(TestRun.chat(agent, TestRun.offline(agent), issue).value(SupportAgent.SEVERITY))
                .contains(severity);
    }
}
