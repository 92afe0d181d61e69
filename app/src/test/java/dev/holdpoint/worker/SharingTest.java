package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.budget.MemoryBudget;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.transition.WorkerTransitions;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** How a replica shares its places and its memory among callers. */
class SharingTest {
    private static final Question<Report, Boolean> GO_ON = Question.yesNo("go_on", _ -> "Go on?");

    record Report(String text) {}

    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS).withTeam();

    private FakeModel.Script holding(int calls) {
        return rig.model().script(Collections.nCopies(calls, Act.hold("a", "b")).toArray(Act[]::new));
    }

    private static int startStatus(Api api, String code) {
        return api.send("POST", "/runs", Map.of("graph_id", "code_review", "input", Map.of("code_snippet", code)))
                .status();
    }

    @Test
    void aCallerWhoTakesEveryPlaceStopsNeitherAnswersNorOtherCallers() {
        Api api = rig.set("HOLDPOINT_MAX_RUNS", "2")
                .set("HOLDPOINT_MAX_QUEUED", "1")
                .serve()
                .api();
        String paused = api.as("alice").report("An outage");
        api.as("alice").settled(paused);
        FakeModel.Script flood = holding(3);
        assertThat(Wait.until(
                        () -> api.as("root").send("GET", "/metrics", null).text(),
                        text -> text.contains("runs_in_flight 0")))
                .isNotEmpty();

        assertThat(IntStream.range(0, 4).map(_ -> startStatus(api.as("alice"), flood.tag())))
                .containsExactly(200, 200, 200, 503);

        assertThat(api.as("alice").answer(paused, true).get("status").asText()).isEqualTo("complete");
        assertThat(api.as("bob")
                        .settled(api.as("bob").review("x"))
                        .get("status")
                        .asText())
                .isEqualTo("interrupted");
        assertThat(flood.calls()).hasSize(2);
    }

    @Test
    void turnsThatDoNotFitInMemoryWaitAndAllFinish() {
        Api api = rig.set("HOLDPOINT_MEMORY", "20MB").serve().api().as("alice");
        FakeModel.Script script = holding(1);
        String code = script.tag() + " x = 1".repeat(130_000);
        List<String> runs = Stream.generate(() -> api.review(code)).limit(3).toList();

        script.call(0);
        Api bob = api.as("bob");
        assertThat(bob.settled(bob.review("x")).get("status").asText()).isEqualTo("interrupted");
        assertThat(script.calls()).hasSize(1);

        script.call(0).release();
        assertThat(runs).allMatch(run -> api.settled(run).get("status").asText().equals("interrupted"));
    }

    @Test
    void aRunThatOnlyWaitedIsNeverFailedForTakeovers() {
        var engines = new Engines(rig);
        engines.capacity = () -> new Capacity(1, 5, new Pool(1 << 30));
        var release = new CountDownLatch(1);
        var agent = new OneNode((state, _) -> {
            if (state.messages().getFirst().text().equals("blocks")) release.await();
            return Update.none();
        });
        Engines.Replica replica = engines.replica(agent);
        replica.start("custom", "blocks");
        Id waiting = replica.start("custom", "waits");

        // Each replica is as good as dead once the clock has moved, since nothing renews its leases.
        for (int i = 0; i <= WorkerTransitions.MAX_TAKEOVERS; i++) {
            Engines.Replica next = engines.replica(agent);
            next.start("custom", "blocks");
            engines.clock().advance(Engines.LEASE.multipliedBy(2));
            Wait.until(
                    () -> {
                        next.engine().poll();
                        return next.engine().inFlight();
                    },
                    count -> count > 2);
        }

        assertThat(replica.detail(waiting).summary().latestTurn().lease())
                .extracting(Lease::holder, Lease::takeovers)
                .containsExactly(null, 0);
        release.countDown();
        engines.replica(agent).await(waiting, RunStatus.COMPLETE);
    }

    @Test
    void aResumedTurnIsChargedForTheStepsThatItWillLoad() {
        var engines = new Engines(rig);
        var memory = new Pool(1 << 30);
        engines.capacity = () -> new Capacity(10, 10, memory);
        var release = new CountDownLatch(1);
        Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
            run.step("read", String.class, () -> "x".repeat(1_000_000));
            run.ask(GO_ON, new Report("Read"));
            release.await();
            return Update.none();
        }));
        Id run = replica.start("custom", "Go");
        replica.await(run, RunStatus.INTERRUPTED);
        Wait.until(memory::used, used -> used == 0);

        replica.answer(run, true);

        assertThat(memory.used()).isGreaterThan(1_000_000L * MemoryBudget.COPIES);
        release.countDown();
        replica.await(run, RunStatus.COMPLETE);
    }

    @Test
    void anAnswerThatWasTakenIsNotRefusedForWhatItsReplyReads() {
        Api api = rig.set("HOLDPOINT_MEMORY", "20MB")
                .serve(new OneNode((_, run) -> {
                    run.ask(GO_ON, new Report("x".repeat(1_200_000)));
                    return Update.none();
                }))
                .api()
                .as("alice");
        String question = api.settled(api.start("custom", Map.of("message", "Go")))
                .get("question_id")
                .asText();

        assertThat(api.post("/questions/" + question + "/answer", Map.of("value", true))
                        .get("status")
                        .asText())
                .isEqualTo("answered");
    }
}
