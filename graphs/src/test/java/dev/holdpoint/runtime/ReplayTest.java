package dev.holdpoint.runtime;

import static dev.holdpoint.api.Node.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.Test;

/** Whatever a node could branch on reads the same on every pass. */
class ReplayTest {
    private static final Question<Payment, Boolean> PAY =
            Question.approval("pay", payment -> "Pay " + payment.euros() + "?");

    private final List<String> done = new ArrayList<>();
    private int failuresLeft = 1;
    private int price = 20;

    record Payment(long euros) {}

    static final class Declined extends RunFailure {
        final BigDecimal missing;

        Declined(BigDecimal missing) {
            super("declined", "The card was declined.");
            this.missing = missing;
        }
    }

    private record Graph(Callable<StateGraph<State>> build) implements Agent {
        @Override
        public String name() {
            return "payouts";
        }

        @Override
        public String description() {
            return "";
        }

        @Override
        public StateGraph<State> graph() {
            try {
                return build.call();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }
    }

    private static StateGraph<State> inTurn(Node... nodes) throws GraphStateException {
        StateGraph<State> graph = State.graph().addEdge(START, "n0");
        for (int i = 0; i < nodes.length; i++)
            graph.addNode("n" + i, node(nodes[i])).addEdge("n" + i, i + 1 == nodes.length ? END : "n" + (i + 1));
        return graph;
    }

    private static TestRun start(Node... nodes) {
        return TestRun.chat(new Graph(() -> inTurn(nodes)), new ScriptedModel(), "Go");
    }

    private static TestRun run(Consumer<RunContext> body) {
        return start((_, run) -> {
            body.accept(run);
            return Update.none();
        });
    }

    private void act(RunContext run, String name) {
        run.idempotentEffect(name, Boolean.class, _ -> done.add(name));
    }

    private Effect<Boolean> flaky(String name) {
        return _ -> {
            if (failuresLeft-- > 0) throw new Declined(new BigDecimal("0.10"));
            return done.add(name);
        };
    }

    @Test
    void aCaughtFailureIsThrownAgainWithItsClassAndFields() {
        TestRun run = run(context -> {
            try {
                context.effect("pay now", Boolean.class, flaky("paid"));
            } catch (Declined declined) {
                if (!context.ask(PAY, new Payment(20)))
                    context.say(declined.code() + " " + declined.missing + " " + declined.getMessage());
            }
        });

        assertThat(run.answer("no").said()).containsExactly("declined 0.10 The card was declined.");
        assertThat(done).isEmpty();
    }

    @Test
    void holdpointsOwnFailuresAreStoredUnderFixedNamesAndOthersWithNoMessage() {
        var cut =
                new CutShortException(new Model.Reply(new Message.Assistant("half"), Model.Finish.LENGTH, Usage.NONE));
        Step.Failed model = Failures.record(ModelException.passing("busy", "Busy.", Duration.ofSeconds(2)));
        Step.Failed other = Failures.record(new IllegalStateException("card 4111"));
        ClassLoader loader = getClass().getClassLoader();

        assertThat(model.type() + model.fields()).isEqualTo("model{\"retryAfter\":\"PT2S\"}");
        assertThat(Failures.record(cut).type() + Failures.record(cut).fields())
                .startsWith("cut_short{\"partialText\":\"half\",\"usage\":");
        assertThat(((ModelException) Failures.restore(model, loader)).retryAfter())
                .contains(Duration.ofSeconds(2));
        assertThat(Json.text(other)).doesNotContain("4111");
        assertThat(Failures.restore(other, loader)).isExactlyInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> Failures.restore(new Step.Failed("java.lang.Thread", null, "", null, false), loader))
                .isInstanceOf(Suspension.class);
    }

    @Test
    void aRetryMakesAgainAFailureThatOnlyAFinallyBlockFollowed() {
        TestRun run = run(context -> {
            try {
                context.idempotentEffect("pay now", Boolean.class, flaky("paid"));
            } finally {
                act(context, "tidy");
            }
        });

        assertThat(run.retry().isComplete()).isTrue();
        assertThat(done).containsExactly("tidy", "paid");
    }

    @Test
    void aRetryKeepsAFailureThatAPersonWasAskedAbout() {
        TestRun run = run(context -> {
            try {
                context.together(
                        "all",
                        List.<Function<RunContext, Boolean>>of(
                                branch -> branch.idempotentEffect("pay now", Boolean.class, flaky("paid"))));
            } catch (RunFailure failure) {
                if (!context.ask(PAY, new Payment(20))) throw failure;
            }
        });

        assertThat(run.answer("no").retry().failure()).isInstanceOf(Declined.class);
        assertThat(done).isEmpty();
    }

    private void payThePrice(RunContext context) {
        if (context.ask(PAY, new Payment(price))) act(context, "paid " + price);
    }

    @Test
    void aChangedPayloadIsAskedAgainAndASecondChangeFailsUntilARetryAsks() {
        TestRun run = run(this::payThePrice);
        price = 2_000;
        assertThat(run.answer("yes").question().prompt()).isEqualTo("Pay 2000?");
        price = 20;
        assertThat(run.answer("yes").failure()).hasMessageContaining("field euros");
        assertThat(done).isEmpty();

        assertThat(run.retry().answer("yes").isComplete()).isTrue();
        assertThat(done).containsExactly("paid 20");
    }

    @Test
    void aPayloadThatChangesAfterItsAnswerWasActedOnFailsAndCannotBeCaught() {
        TestRun run = run(context -> {
            try {
                payThePrice(context);
            } catch (Throwable swallowed) {
                act(context, "unasked");
            }
            context.ask(PAY, new Payment(1));
        });
        run.answer("yes");
        price = 2_000;

        assertThat(run.answer("yes").failure()).hasMessageContaining("acted on");
        assertThat(done).containsExactly("paid 20");
    }

    @Test
    void aRecordedReadKeepsItsValueAndEachAskingHasItsOwnAnswer() {
        TestRun run = run(context -> {
            int euros = context.step("price", Integer.class, () -> price++);
            for (String to : List.of("ada", "bob")) if (context.ask(PAY, new Payment(euros))) act(context, to + euros);
        });

        assertThat(run.answer("no").answer("yes").isComplete()).isTrue();
        assertThat(done).containsExactly("bob20");
        assertThat(price).isEqualTo(21);
    }

    @Test
    void nothingRunsAfterAPauseHoweverItIsCaught() {
        TestRun run = start((_, context) -> {
            try {
                context.ask(PAY, new Payment(20));
                act(context, "shipped");
            } catch (Throwable swallowed) {
                throw new IOException("wrapped");
            } finally {
                act(context.part("end"), "released");
            }
            return Update.none();
        });
        assertThat(done).isEmpty();
        assertThat(run.answer("yes").isComplete()).isTrue();
        assertThat(done).containsExactly("shipped", "released");

        TestRun returns = run(context -> context.together("all", List.<Function<RunContext, Boolean>>of(branch -> {
            try {
                return branch.ask(PAY, new Payment(20));
            } catch (Throwable swallowed) {
                return true;
            }
        })));
        assertThat(returns.question().type()).isEqualTo("pay");
    }

    @Test
    void aMessageThatOnlyOnePassSaysSwallowsNoOther() {
        TestRun run = run(context -> {
            if (price == 20) context.say("Low stock.");
            context.idempotentEffect("reserve", Boolean.class, _ -> {
                context.say("Reserving.");
                return true;
            });
            context.say("Reserved.");
            context.ask(PAY, new Payment(1));
            context.say("Ordered.");
        });
        price = 21;

        assertThat(run.answer("yes").said()).containsExactly("Low stock.", "Reserving.", "Reserved.", "Ordered.");
    }

    @Test
    void whatWasReadOrSaidUnderAnOutdatedAnswerIsNotReused() {
        TestRun reads = run(context -> {
            int euros = price;
            context.ask(PAY, new Payment(euros));
            int total = context.step("total", Integer.class, () -> euros);
            context.ask(PAY, new Payment(1));
            act(context, "paid " + total);
        });
        TestRun says = run(context -> {
            context.say(context.ask(PAY, new Payment(price)) ? "Approved." : "Declined.");
            context.ask(PAY, new Payment(1));
        });
        List.of(reads, says).forEach(run -> run.answer("yes"));
        price = 10;

        assertThat(reads.answer("yes").failure()).hasMessageContaining("acted on");
        assertThat(says.answer("yes").answer("no").said()).containsExactly("Approved.", "Declined.");
        assertThat(done).isEmpty();
    }

    @Test
    void anErrorFromAStepCannotBeCaught() {
        TestRun run = run(context -> {
            try {
                context.idempotentEffect("pay now", Boolean.class, _ -> {
                    throw new NoClassDefFoundError();
                });
            } catch (Throwable swallowed) {
                context.ask(PAY, new Payment(20));
            }
        });

        assertThat(run.failure()).isInstanceOf(NoClassDefFoundError.class);
    }

    @Test
    void aRetryKeepsWhatASiblingHandledAndSaysWhatTheNewPathSays() {
        failuresLeft = 2;
        TestRun run = run(context -> {
            try {
                context.together(
                        "all",
                        List.<Function<RunContext, Boolean>>of(
                                branch -> {
                                    try {
                                        return branch.idempotentEffect("pay now", Boolean.class, _ -> {
                                            done.add("tried");
                                            throw new IOException();
                                        });
                                    } catch (RunFailure handled) {
                                        return false;
                                    }
                                },
                                branch -> branch.step(
                                        "read",
                                        Boolean.class,
                                        () -> Optional.of(true)
                                                .filter(_ -> failuresLeft-- < 2)
                                                .orElseThrow())));
                context.say("Done.");
            } catch (RunFailure failure) {
                context.say("Failed.");
                throw failure;
            }
        });

        assertThat(run.retry().said()).containsExactly("Failed.", "Done.");
        assertThat(done).containsExactly("tried");
    }

    @Test
    void anUnorderedSetIsWrittenInOneOrder() {
        assertThat(Json.text(Set.of("d", "b", "a", "c", "e"))).isEqualTo(Json.text(List.of("a", "b", "c", "d", "e")));
    }

    record Quote(BigDecimal amount, long cents, Instant at, LocalDate day, ZonedDateTime due, Optional<String> note) {}

    @Test
    void valuesComeBackAsTheyWereWhetherOrNotTheirKeysAreDeclared() {
        var quote = new Quote(
                new BigDecimal("1.1234567890123456780"),
                7,
                Instant.parse("2026-03-01T12:00:00.5Z"),
                LocalDate.of(2026, 3, 1),
                ZonedDateTime.parse("2026-03-01T12:00+01:00[Europe/Oslo]"),
                Optional.of("n"));
        Key<List<Quote>> quotes = Key.listOf("quotes", Quote.class);
        Key<Long> grams = Key.of("grams", Long.class);
        var seen = new ArrayList<Object>();

        start((_, _) -> Update.of(quotes, List.of(quote)).and(grams, 12L), (state, context) -> {
                    Quote recorded = context.step("quote", Quote.class, () -> quote);
                    Map<?, ?> untyped = context.step("untyped", Map.class, () -> Map.of("ratio", 0.5));
                    context.ask(PAY, new Payment(1));
                    seen.addAll(
                            List.of(recorded, state.get(quotes).getFirst(), state.get(grams), untyped.get("ratio")));
                    return Update.none();
                })
                .answer("yes");

        assertThat(seen).containsExactly(quote, quote, 12L, 0.5);
        assertThat(Json.text(Json.parse("[20.50,0.00000001,12500000.75,1e400]").orElseThrow()))
                .isEqualTo("[20.50,0.00000001,12500000.75,1E+400]");
    }

    @Test
    void onlyHoldpointsOwnMessagesAreAlwaysShown() {
        Throwable own = start(
                        (state, _) -> Update.of(Key.of("a", String.class), state.get(Key.of("total", String.class))))
                .failure();
        var authors = new IllegalStateException("card 4111");

        assertThat(StackTraces.WITHOUT_MESSAGES.of(own)).contains("The state has no total yet");
        assertThat(StackTraces.WITHOUT_MESSAGES.of(authors)).doesNotContain("4111");
        assertThat(StackTraces.WITH_MESSAGES.of(authors)).contains("card 4111");
    }
}
