package dev.holdpoint.runtime;

import static dev.holdpoint.api.Node.node;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;
import org.junit.jupiter.api.Test;

/** How timers and signals replay, and how the test kit stands in for the server's clock. */
class WaitStepsTest {
    private static final Question<Asked, Boolean> GO = Question.yesNo("go", _ -> "Go?");
    private static volatile boolean refusesTickets;

    private final List<String> effects = new ArrayList<>();

    record Asked() {}

    record Ticket() {
        Ticket {
            if (refusesTickets) throw new IllegalArgumentException("It has expired.");
        }
    }

    record Line(String sku, long unitCents, Optional<String> note) {}

    record Payment(List<Line> lines, Instant at) {}

    /** Says what its body returns. */
    private record Says(String name, String description, Function<RunContext, Object> body) implements Agent {
        @Override
        public String clean(String text) {
            return text.replace("secret", "***");
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph()
                    .addNode("only", node((_, run) -> {
                        run.say(String.valueOf(body.apply(run)));
                        return Update.none();
                    }))
                    .addEdge(START, "only")
                    .addEdge("only", END);
        }
    }

    private static TestRun start(Function<RunContext, Object> body) {
        return TestRun.chat(new Says("says", "", body), new ScriptedModel(), "go");
    }

    private static String next(RunContext run) {
        return run.awaitSignal("next", String.class, ofDays(1)).orElse("none");
    }

    @Test
    void aSignalThatWasActedOnNeverTurnsIntoATimeout() {
        TestRun run = start(context -> {
                    boolean came = context.awaitSignal("ticket", Ticket.class, ofHours(1))
                            .isPresent();
                    context.effect(came ? "ship" : "refund", Boolean.class, _ -> effects.add("came " + came));
                    context.sleep("delivery", ofDays(1));
                    return came;
                })
                .signal("ticket", Map.of());
        refusesTickets = true;
        try {
            run.advance(ofDays(1));
        } finally {
            refusesTickets = false;
        }

        assertThat(effects).containsExactly("came true");
        assertThat(run.failure()).hasMessageContaining("signal ticket");
        assertThat(run.retry().said()).containsExactly("true");
    }

    @Test
    void aWaitInsideARecordedStepDoesNotLendItsResultToALaterOne() {
        TestRun run = start(context ->
                context.step("outer", String.class, () -> context.step("inner", String.class, () -> next(context)))
                        + next(context));

        assertThat(run.signal("next", "A").signal("next", "B").said()).containsExactly("AB");
    }

    @Test
    void aQuestionInsideARecordedStepDoesNotLendItsAnswerToALaterOne() {
        TestRun run = start(context -> context.step("first", Boolean.class, () -> context.ask(GO, new Asked())) + " "
                + context.ask(GO, new Asked()));

        assertThat(run.answer("yes").answer("no").said()).containsExactly("true false");
    }

    private static Object payment(String line, String at) {
        return Json.parse("{'lines':[%s],'at':'%s'}".formatted(line, at).replace('\'', '"'))
                .orElseThrow();
    }

    @Test
    void aBodyFitsOnlyIfNothingInItIsMissingOrCutOff() {
        TestRun run = start(
                context -> context.awaitSignal("paid", Payment.class, ofDays(1)).orElseThrow());
        String at = "2030-01-01T00:00:00Z";

        Map.of(
                        payment("{'sku':'a'}", at), "lines.0.unit_cents is missing",
                        payment("{'sku':null,'unit_cents':1}", at), "lines.0.sku is missing",
                        payment("{'sku':'a','unit_cents':19.99}", at), "lines.0.unit_cents",
                        payment("{'sku':'a','unit_cents':''}", at), "lines.0.unit_cents",
                        payment("", ""), "field at")
                .forEach((body, cause) ->
                        assertThatThrownBy(() -> run.signal("paid", body)).hasMessageContaining(cause));
        assertThat(run.signal("paid", payment("{'sku':'a secret','unit_cents':5,'more':1}", at))
                        .said())
                .containsExactly(
                        new Payment(List.of(new Line("a ***", 5, Optional.empty())), Instant.parse(at)).toString());
    }

    @Test
    void anEmptyBodyIsNotReadAsATimeout() {
        TestRun run = start(context -> context.awaitSignal("count", Integer.class, ofDays(1)));

        assertThatThrownBy(() -> run.signal("count", "")).isInstanceOf(IllegalArgumentException.class);
        assertThat(run.isWaiting()).isTrue();
    }

    @Test
    void aWaitCannotBeCaughtAndFinallyRunsOnce() {
        TestRun run = start(context -> {
            try {
                return next(context);
            } catch (Throwable pause) {
                return "caught";
            } finally {
                context.effect("tidy", Boolean.class, effects::add);
            }
        });

        assertThat(effects).isEmpty();
        assertThat(run.signal("next", "A").said()).containsExactly("A");
        assertThat(effects).hasSize(1);
    }

    @Test
    void eachVisitToASubgraphsNodeWaitsAfresh() throws GraphStateException {
        var inner = new StateGraph<>(AgentState::new)
                .addNode(
                        "hear",
                        (state, config) -> CompletableFuture.completedFuture(
                                Map.of("heard", state.value("heard").orElse("") + next(RunContext.of(config)) + " ")))
                .addEdge(START, "hear")
                .addEdge("hear", END);
        var outer = new StateGraph<>(AgentState::new)
                .addNode("inner", inner.compile())
                .addEdge(START, "inner")
                .addConditionalEdges(
                        "inner",
                        edge_async(state ->
                                state.<String>value("heard").orElseThrow().contains("none") ? "end" : "again"),
                        Map.of("again", "inner", "end", END));
        TestRun run = TestRun.start(GraphAgent.of("loop", outer), new ScriptedModel(), Map.of());

        run.advance(ofHours(23)).signal("next", "A").advance(ofHours(23)).signal("next", "B");
        assertThat(run.advance(ofDays(1)).state().path("heard").asText()).isEqualTo("A B none ");
    }

    @Test
    void theTestKitSaysWhenTheEarliestWaitEnds() {
        TestRun run = start(context -> context.<Object>together(
                "both",
                List.of(
                        branch -> {
                            branch.sleep("nap", ofDays(2));
                            return "rested";
                        },
                        branch -> branch.awaitSignal("next", String.class, ofHours(3)))));
        Instant began = run.now();

        assertThat(run.advance(ofHours(1)).waitsUntil()).isEqualTo(began.plus(ofHours(3)));
        assertThat(run.signal("next", "A").waitsUntil()).isEqualTo(began.plus(ofDays(2)));
        assertThatThrownBy(run.advance(ofDays(2))::waitsUntil).hasMessageContaining("waits for no timer or signal");
    }

    @Test
    void theTestClockGivesAnOverdueQuestionItsDefault() {
        TestRun run = start(context -> context.<Object>together(
                "both", List.of(branch -> branch.ask(GO.within(ofDays(2)).orElse(false), new Asked()), branch -> {
                    branch.sleep("nap", ofDays(1));
                    return "slept";
                })));

        assertThat(run.advance(ofHours(47)).isComplete()).isFalse();
        assertThat(run.advance(ofHours(1)).said()).containsExactly("[false, slept]");
    }

    @Test
    void theTestClockCancelsARunWhoseOverdueQuestionHasNoDefault() {
        TestRun run =
                start(context -> context.ask(GO.within(ofDays(1)), new Asked())).advance(ofDays(1));

        assertThatThrownBy(() -> run.answer("yes")).hasMessageContaining("no open question");
        assertThat(run.isCancelled()).isTrue();
    }
}
