package dev.holdpoint.worker;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.service.PausedRuns;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.transition.WaitTransitions;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WaitsTest {
    record Scan(String depot) {}

    record Asked() {}

    private static final Question<Asked, Boolean> GO = Question.yesNo("go", _ -> "Go?");

    /** Takes two scans, after enough steps to fill a page. */
    private record Helper(String name, String description) implements Agent {
        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return new OneNode((_, run) -> {
                        String first = scan(run, ofDays(1));
                        for (int i = 0; i < 40; i++) run.step("read " + i, String.class, () -> "");
                        run.say(first + scan(run, ofDays(1)));
                        return Update.none();
                    })
                    .graph();
        }
    }

    @AutoClose
    private Rig rig;

    private Engines engines;
    private Agent agent;
    private Engines.Replica replica;

    private Id start(StoreKind store, Function<RunContext, String> body, Agent... others) {
        rig = new Rig(store);
        engines = new Engines(rig);
        if (store == StoreKind.REDIS) engines.cacheMode = ThreadRepository.CacheMode.OFF;
        agent = new OneNode((_, run) -> {
            run.say(body.apply(run));
            return Update.none();
        });
        replica = engines.replica(
                Stream.concat(Stream.of(agent), Stream.of(others)).toArray(Agent[]::new));
        return replica.start("custom", "go");
    }

    private static String scan(RunContext run, Duration timeout) {
        return run.awaitSignal("scanned", Scan.class, timeout).map(Scan::depot).orElse("none");
    }

    private void signal(Id run, String name, String body) {
        replica.services().runs().signal(Caller.ANONYMOUS, run, name, Api.json(body), null);
    }

    /** Does not poll, so no due handler can be at work when the test moves the clock. */
    private RunReader.Detail paused(Id run) {
        return Wait.until(
                () -> replica.detail(run),
                detail -> detail.summary().latestTurn().status().isPaused());
    }

    private List<OpenWait> waits(Id run) {
        return paused(run).summary().latestTurn().waits();
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void aSleepOutlastsTheRetentionAndEndsOnAnotherReplica(StoreKind store) {
        var effects = new AtomicInteger();
        Id run = start(store, context -> {
            int before = context.effect("before", Integer.class, _ -> effects.incrementAndGet());
            context.sleep("a year", ofDays(365));
            return "woke after " + before;
        });
        long until = engines.clock().millis() + ofDays(365).toMillis();
        assertThat(waits(run)).singleElement().returns("a year", OpenWait::name).returns(until, OpenWait::until);

        engines.clock().advance(ofDays(365).minusMillis(1));
        assertThat(engines.due()).isEmpty();
        engines.clock().advance(Duration.ofMillis(1));
        assertThat(engines.replica(agent).await(run, RunStatus.COMPLETE).output())
                .isEqualTo("woke after 1");
        assertThat(effects).hasValue(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void earlySignalsAreTakenInOrderOnceEachAndOneThatDoesNotFitIsSetAside(StoreKind store) {
        Id run = start(store, context -> {
            context.ask(GO, new Asked());
            return scan(context, ofHours(1)) + " " + scan(context, ofHours(1)) + " " + scan(context, ofHours(1));
        });
        paused(run);
        for (String body : List.of("{'depot':'A','extra':1}", "{'depot':'B'}", "{'depot':{}}"))
            signal(run, "scanned", body);
        signal(run, "go", "true");
        assertThat(replica.detail(run).open())
                .as("a signal named as the question")
                .hasSize(1);

        replica.answer(run, true);
        RunReader.Detail waiting = replica.await(run, RunStatus.WAITING);
        assertThat(waiting.summary().latestTurn().waits())
                .singleElement()
                .returns("The field depot has a value of the wrong kind.", OpenWait::problem);
        assertThat(waiting.signals().signals()).map(SignalInbox.Signal::name).containsExactly("go");
        signal(run, "scanned", "{'depot':'C'}");
        assertThat(replica.await(run, RunStatus.COMPLETE).output()).isEqualTo("A B C");
    }

    @Test
    void aSignalAfterTheTimeoutIsTooLateEvenIfNoServerHasNoticed() {
        Id run = start(StoreKind.SQLITE, context -> scan(context, ofHours(1)));
        paused(run);
        engines.clock().advance(ofHours(2));
        signal(run, "scanned", "{'depot':'A'}");

        RunReader.Detail ended = replica.await(run, RunStatus.COMPLETE);
        assertThat(ended.output()).isEqualTo("none");
        assertThat(ended.signals().signals()).hasSize(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void parallelWaitsKeepTheirDeadlinesAndTheirSiblingKeepsItsQuestion(StoreKind store) {
        Id run = start(
                store,
                context -> String.join(
                        " ",
                        context.<String>together(
                                "all",
                                List.of(
                                        branch -> branch.ask(GO, new Asked()).toString(),
                                        branch -> scan(branch, ofDays(2)),
                                        branch -> {
                                            branch.sleep("nap", ofDays(1));
                                            return "slept";
                                        }))));
        List<OpenWait> first = waits(run);
        int question = replica.detail(run).open().getFirst().number();

        engines.clock().advance(ofHours(1));
        signal(run, "scanned", "{'depot':'A'}");
        assertThat(waits(run)).containsExactly(first.getLast());
        assertThat(replica.detail(run).open()).map(QuestionRecord::number).containsExactly(question);

        replica.answer(run, true);
        assertThat(waits(run)).containsExactly(first.getLast());
        assertThat(replica.detail(run).summary().latestTurn().status()).isEqualTo(RunStatus.WAITING);
        engines.clock().advance(ofHours(23));
        assertThat(replica.await(run, RunStatus.COMPLETE).output()).isEqualTo("true A slept");
    }

    @Test
    void anAnswerAndASignalThatComeWhileASiblingRunsAreBothKept() {
        var release = new CountDownLatch(1);
        Id run = start(
                StoreKind.SQLITE,
                context -> String.join(
                        " ",
                        context.<String>together(
                                "both",
                                List.of(branch -> branch.ask(GO, new Asked()).toString(), branch -> {
                                    String depot = scan(branch, ofDays(1));
                                    branch.idempotentEffect(
                                            "slow", Boolean.class, _ -> release.await(1, TimeUnit.MINUTES));
                                    return depot + scan(branch, ofDays(1));
                                }))));
        Id question = run.thread().id(paused(run).open().getFirst().number());
        signal(run, "scanned", "{'depot':'A'}");
        replica.services().runs().answer(Caller.ANONYMOUS, run, new Answer(question, Json.tree("yes")), null);
        signal(run, "scanned", "{'depot':'B'}");
        release.countDown();

        assertThat(replica.await(run, RunStatus.COMPLETE).output()).isEqualTo("true AB");
    }

    @Test
    void delegatesThatWaitForOneNameTakeOneSignalEachWhenTheirStepsArePaged() {
        Agent helper = new Helper("helper", "");
        Id run = start(
                StoreKind.REDIS,
                context -> String.join(
                        " ",
                        context.<String>together(
                                "both",
                                List.of(
                                        branch -> branch.delegate("one", "helper", "go", Json.object()),
                                        branch -> branch.delegate("two", "helper", "go", Json.object())))),
                helper);
        for (String depot : List.of("A", "B", "C")) {
            assertThat(waits(run)).isNotEmpty();
            signal(run, "scanned", "{'depot':'" + depot + "'}");
        }
        paused(run);
        engines.clock().advance(ofDays(1));

        assertThat(replica.await(run, RunStatus.COMPLETE).output()).endsWith("AB Cnone");
    }

    @Test
    void aRetryDoesNotWaitAgain() {
        var attempts = new AtomicInteger();
        Id run = start(StoreKind.SQLITE, context -> {
            String depot = scan(context, ofDays(1));
            if (attempts.incrementAndGet() == 1) throw new RunFailure("broken", "Not yet.");
            return depot;
        });
        paused(run);
        signal(run, "scanned", "{'depot':'A'}");
        replica.await(run, RunStatus.ERROR);
        replica.services().runs().retry(Caller.ANONYMOUS, run, null);

        assertThat(replica.await(run, RunStatus.COMPLETE).output()).isEqualTo("A");
    }

    @Test
    void aCancelledRunNeverWakesAndTakesNoSignal() {
        Id run = start(StoreKind.SQLITE, context -> scan(context, ofHours(1)));
        paused(run);
        replica.services().runs().cancel(Caller.ANONYMOUS, run);
        engines.clock().advance(ofHours(2));

        assertThat(engines.due()).isEmpty();
        assertThat(replica.detail(run).summary().latestTurn().waits()).isEmpty();
        assertThatThrownBy(() -> signal(run, "scanned", "{'depot':'A'}")).hasMessageContaining("cancelled");
    }

    @Test
    void aFullInboxRefusesMoreButTakesWhatTheRunWaitsFor() {
        Id run = start(StoreKind.SQLITE, context -> scan(context, ofHours(1)));
        paused(run);
        String large = "'" + "x".repeat(250_000) + "'";
        for (int i = 0; i < 4; i++) signal(run, "other", large);
        assertThatThrownBy(() -> signal(run, "other", large)).hasMessageContaining("1 MB");
        for (int i = 4; i < WaitTransitions.MAX_KEPT_SIGNALS; i++) signal(run, "other", "1");
        assertThatThrownBy(() -> signal(run, "other", "1")).hasMessageContaining("at most 100 signals");

        signal(run, "scanned", "{'depot':'A'}");
        assertThat(replica.await(run, RunStatus.COMPLETE).output()).isEqualTo("A");
    }

    @Test
    void aWaitOfNoTimeDoesNotEndTheTurnAndOneOfForeverFits() {
        Id run = start(StoreKind.SQLITE, context -> {
            context.sleep("past", ofHours(-1));
            return scan(context, Duration.ZERO) + scan(context, ChronoUnit.FOREVER.getDuration());
        });

        assertThat(paused(run).summary().latestTurn().number()).isEqualTo(run.number());
        assertThat(waits(run).getFirst().until())
                .isEqualTo(engines.clock().millis() + ofDays(36_500).toMillis());
    }

    @Test
    void theDeployCheckFindsAWaitingRunAndItsSignalIsKeptForAServerThatCanGoOn() {
        Id run = start(StoreKind.REDIS, context -> scan(context, ofHours(1)));
        paused(run);
        Agent renamed = new OneNode("2", "renamed", List.of(), Update.none(), (_, _) -> Update.none());
        var problems = new ArrayList<PausedRuns.Problem>();
        new PausedRuns(engines.repository(), new AgentRegistry(List.of(renamed), Map.of())).check(problems::add);
        assertThat(problems).map(PausedRuns.Problem::run).containsExactly(run);

        engines.replica(renamed)
                .services()
                .runs()
                .signal(Caller.ANONYMOUS, run, "scanned", Api.json("{'depot':'A'}"), null);
        assertThat(replica.await(run, RunStatus.COMPLETE).output()).isEqualTo("A");
    }
}
