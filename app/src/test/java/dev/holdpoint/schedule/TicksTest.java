package dev.holdpoint.schedule;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.admission.RateLimit;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.DeclaredSchedule;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ScheduleState;
import dev.holdpoint.thread.Search;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import dev.holdpoint.thread.Trace;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Schedules on a real store, under a moved clock. */
@ParameterizedClass
@EnumSource(
        value = StoreKind.class,
        names = {"SQLITE", "REDIS"})
class TicksTest {
    private static final Duration HOUR = Duration.ofHours(1);
    private static final Timing HOURLY = new Timing(null, new Timing.Every("1h", HOUR.toMillis()));
    private static final Caller ALICE = caller(new Owner("key:alice", ""), Caller.Role.USER);
    private static final Caller ROOT = caller(new Owner("key:root", ""), Caller.Role.ADMIN);
    private static final Agent QUICK = new OneNode((_, _) -> Update.none());

    @AutoClose
    private final Rig rig;

    private final Engines engines;

    record Asked() {}

    TicksTest(StoreKind store) {
        rig = new Rig(store);
        engines = new Engines(rig);
        if (store == StoreKind.REDIS) engines.cacheMode = ThreadRepository.CacheMode.OFF;
    }

    private static Caller caller(Owner owner, Caller.Role role) {
        return new Caller(owner, owner.principal(), role, Membership.NONE, Trace.NONE, Credentials.NONE, null);
    }

    private static ThreadId create(Engines.Replica replica, Caller caller, Timing timing) {
        return replica.services()
                .schedules()
                .create(caller, "custom", Json.object().put("message", "go"), Json.object(), timing, null)
                .id();
    }

    private static ScheduleState state(Engines.Replica replica, ThreadId id) {
        return replica.services().schedules().get(ROOT, id).state();
    }

    private static List<RunReader.Summary> runs(Engines.Replica replica, ThreadId id) {
        var search = new Search(List.of(Labels.ofSchedule(id.toString())), Optional.empty(), 0, Long.MAX_VALUE);
        // One list can miss a run that ends while it is being read, so the running ones are listed first.
        var runs = new HashMap<Id, RunReader.Summary>();
        for (Optional<RunStatus> status : List.of(Optional.of(RunStatus.RUNNING), Optional.<RunStatus>empty()))
            replica.services()
                    .runReader()
                    .list(ROOT, new RunReader.Filter(status, Optional.empty(), search), null, 100)
                    .items()
                    .forEach(run -> runs.put(run.id(), run));
        return runs.values().stream()
                .sorted(Comparator.comparingLong(run -> -run.run().start().at()))
                .toList();
    }

    /** What a poll does for a due schedule, on the test's own thread. */
    private boolean tick(Engines.Replica replica, ThreadId id) {
        return new ScheduleRunner(
                        engines.repository(),
                        replica.services().agents(),
                        replica.services().runs())
                .tick(id);
    }

    private void tickAfter(Duration time, Engines.Replica replica, ThreadId id) {
        engines.clock().advance(time);
        assertThat(tick(replica, id)).isTrue();
    }

    private static void awaitLastRun(Engines.Replica replica, ThreadId id, RunStatus status) {
        Wait.until(() -> runs(replica, id).getFirst().latestTurn().status() == status);
    }

    private long now() {
        return engines.clock().millis();
    }

    @Test
    void eachTickStartsOneRunHoweverManyReplicasPollAndOneRunCatchesUp() {
        List<Engines.Replica> replicas =
                List.of(engines.replica(QUICK), engines.replica(QUICK), engines.replica(QUICK));
        Engines.Replica any = replicas.getFirst();
        ThreadId id = create(any, ALICE, HOURLY);
        tickAfter(HOUR.minusMillis(1), any, id);
        assertThat(runs(any, id)).isEmpty();
        engines.clock().advance(Duration.ofMillis(1));

        for (int tick = 1; tick <= 6; tick++) {
            Wait.until(() -> {
                replicas.forEach(replica -> replica.engine().poll());
                return state(any, id).nextAt() > now();
            });
            awaitLastRun(any, id, RunStatus.COMPLETE);
            assertThat(runs(any, id)).hasSize(tick).allMatch(run -> run.owner().equals(ALICE.owner()));
            assertThat(state(any, id).nextAt()).isEqualTo(now() + HOUR.toMillis());
            assertThat(state(any, id).lastRun().run())
                    .isEqualTo(runs(any, id).getFirst().id());
            engines.clock().advance(tick < 5 ? HOUR : Duration.ofDays(20));
        }
    }

    @Test
    void aKillAtAnyCommitOfATickLeavesExactlyOneRun() {
        Engines.Replica survivor = engines.replica(QUICK);
        for (int commits = 0; commits <= 3; commits++) {
            ThreadId id = create(survivor, ALICE, HOURLY);
            var left = new AtomicInteger(commits);
            Thread ticking = Thread.currentThread();
            engines.wrapper = store -> new ForwardingStore(store) {
                @Override
                public boolean commit(Commit commit) {
                    if (Thread.currentThread().equals(ticking) && left.getAndDecrement() <= 0)
                        throw new StoreException("Killed.");
                    return super.commit(commit);
                }
            };
            Engines.Replica victim = engines.replica(QUICK);
            engines.clock().advance(HOUR);
            if (commits < 3) assertThatThrownBy(() -> tick(victim, id)).hasMessage("Killed.");
            else tick(victim, id);
            left.set(Integer.MAX_VALUE);
            engines.wrapper = UnaryOperator.identity();
            assertThat(runs(survivor, id)).hasSize(commits < 2 ? 0 : 1);

            tickAfter(Duration.ofSeconds(5), survivor, id);

            assertThat(runs(survivor, id)).as("after %d commits", commits).hasSize(1);
            assertThat(state(survivor, id).lastRun().run())
                    .isEqualTo(runs(survivor, id).getFirst().id());
            assertThat(state(survivor, id).dueAt()).contains(now() - 5_000 + HOUR.toMillis());
        }
    }

    @Test
    void aTickIsSkippedWhileTheLastRunRunsButNotWhileItWaitsForAPerson() {
        var release = new CountDownLatch(1);
        Question<Asked, String> question = Question.text("go_on", _ -> "Well?");
        Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
            release.await();
            return Update.of(Key.of("said", String.class), run.ask(question, new Asked()));
        }));
        ThreadId id = create(replica, ALICE, new Timing(null, new Timing.Every("1s", 1_000)));
        tickAfter(Duration.ofSeconds(1), replica, id);

        tickAfter(Duration.ofSeconds(1), replica, id);
        assertThat(runs(replica, id)).hasSize(1);
        assertThat(state(replica, id).problem())
                .extracting("tick", "outcome", "code")
                .containsExactly(now(), ScheduleState.Outcome.SKIPPED, "still_running");

        release.countDown();
        awaitLastRun(replica, id, RunStatus.INTERRUPTED);
        tickAfter(Duration.ZERO, replica, id);
        assertThat(runs(replica, id)).as("a skipped tick is not made up for").hasSize(1);
        tickAfter(Duration.ofSeconds(1), replica, id);
        assertThat(runs(replica, id)).hasSize(2);
        assertThat(state(replica, id).problem()).isNull();
    }

    @Test
    void theNightsOnWhichTheClocksChangeHaveOneRunEach() {
        Engines.Replica replica = engines.replica(QUICK);
        for (String night : List.of("2030-03-30T23:00:00Z", "2030-10-26T22:00:00Z")) {
            engines.clock().advance(Duration.between(engines.clock().instant(), Instant.parse(night)));
            ThreadId id = create(replica, ALICE, new Timing(new Timing.Cron("30 2 * * *", "Europe/Berlin"), null));
            for (int i = 0; i < 24; i++) tickAfter(Duration.ofMinutes(15), replica, id);

            assertThat(runs(replica, id)).hasSize(1);
            assertThat(state(replica, id).problem())
                    .as("no second tick was skipped")
                    .isNull();
        }
    }

    @Test
    void aPausedScheduleIsNeverDueNorExpiresAndDoesNotCatchUp() {
        Engines.Replica replica = engines.replica(QUICK);
        ThreadId id = create(replica, ALICE, HOURLY);
        replica.services().schedules().pause(ALICE, id);
        tickAfter(Duration.ofDays(400), replica, id);
        assertThat(engines.repository().due(10)).isEmpty();

        replica.services().schedules().resume(ALICE, id);
        tickAfter(Duration.ZERO, replica, id);
        assertThat(runs(replica, id)).isEmpty();
        engines.clock().advance(HOUR);
        replica.services().schedules().resume(ALICE, id);
        Wait.until(() -> !replica.engine().poll() && state(replica, id).lastRun() != null);

        replica.services().schedules().delete(ALICE, id);
        tickAfter(HOUR, replica, id);
        assertThat(runs(replica, id)).hasSize(1);
        assertThat(engines.repository().due(10)).doesNotContain(id);
    }

    @Test
    void aReplicaWithoutTheAgentLeavesTheTickAndSaysSo() {
        Engines.Replica with = engines.replica(QUICK);
        ThreadId id = create(with, ALICE, HOURLY);
        engines.clock().advance(HOUR.plusMinutes(1));

        assertThat(tick(engines.replica(), id)).isFalse();
        assertThat(state(with, id).problem())
                .extracting("outcome", "code")
                .containsExactly(ScheduleState.Outcome.DELAYED, "agent_missing");

        Wait.until(() -> !with.engine().poll() && state(with, id).lastRun() != null);
        assertThat(runs(with, id)).hasSize(1);
        assertThat(state(with, id).problem()).isNull();
    }

    @Test
    void theOwnersRateLimitDelaysATick() {
        engines.rate = Optional.of(new RateLimit(1, Duration.ofMinutes(10)));
        Engines.Replica replica = engines.replica(QUICK);
        ThreadId id = create(replica, ALICE, HOURLY);
        engines.clock().advance(HOUR);
        Engines.startRun(replica.services(), ALICE, "custom", Json.object().put("message", "go"), null);

        Wait.until(() -> !replica.engine().poll() && state(replica, id).problem() != null);
        assertThat(state(replica, id).problem())
                .extracting("outcome", "code")
                .containsExactly(ScheduleState.Outcome.DELAYED, "rate_limit_exceeded");
        assertThat(state(replica, id).dueAt())
                .contains(now() + Duration.ofMinutes(10).toMillis());

        tickAfter(Duration.ofMinutes(10), replica, id);
        assertThat(runs(replica, id)).hasSize(1);
    }

    @Test
    void anInputThatTheAgentNoLongerTakesFailsTheTickAndNotTheSchedule() {
        Engines.Replica before = engines.replica(QUICK);
        ThreadId id = create(before, ALICE, HOURLY);

        tickAfter(HOUR, engines.replica(new Changed(List.of(), true)), id);
        assertThat(state(before, id).problem().outcome()).isEqualTo(ScheduleState.Outcome.FAILED);
        assertThat(state(before, id).problem().message()).contains("region is required");

        tickAfter(HOUR, before, id);
        assertThat(runs(before, id)).hasSize(1);
    }

    @Test
    void deletingAnOwnersSchedulesLeavesEveryoneElses() throws InterruptedException {
        Engines.Replica replica = engines.replica(QUICK);
        ScheduleService schedules = replica.services().schedules();
        Caller ada = caller(new Owner("key:alice", "ada"), Caller.Role.USER);
        Caller ben = caller(new Owner("key:alice", "ben"), Caller.Role.USER);
        Stream.of(ALICE, ada, ada, ben).forEach(caller -> create(replica, caller, HOURLY));
        ThreadId kept = create(replica, ROOT, HOURLY);

        assertThat(schedules.deleteAllOf(OwnerSelector.parse("key:alice").withUser("ada")))
                .isEqualTo(2);
        assertThat(schedules.deleteAllOf(OwnerSelector.parse("key:alice"))).isEqualTo(2);

        engines.clock().advance(HOUR);
        assertThat(engines.repository().due(10)).containsExactly(kept);
    }

    @Test
    void aScheduleIsStoredUnderAHeaderThatFormatOneDecodesAndRefuses() {
        var commits = new ArrayList<Commit>();
        engines.wrapper = store -> new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                commits.add(commit);
                return super.commit(commit);
            }
        };
        create(engines.replica(QUICK), ALICE, HOURLY);

        JsonNode header = Json.parse(
                        new String(commits.getFirst().documents().put().get("head"), UTF_8))
                .orElseThrow();
        assertThat(header.get("format").asInt()).isEqualTo(2);
        assertThat(header.at("/origin/kind").asText()).isEqualTo("opened");
    }

    /** Another version of the agent "custom". */
    private record Changed(List<DeclaredSchedule> schedules, boolean needsRegion)
            implements Agent, DeclaredSchedule.Source {
        @Override
        public String name() {
            return "custom";
        }

        @Override
        public String description() {
            return "Has changed.";
        }

        @Override
        public Update initialState(Inputs inputs) {
            if (needsRegion) inputs.requireText(Input.text("region", "Where."));
            return Update.none();
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return QUICK.graph();
        }
    }

    private static DeclaredSchedule declared(String name, String message, Timing timing) {
        return new DeclaredSchedule(
                "custom", name, Owner.ANONYMOUS, Json.object().put("message", message), Json.object(), timing);
    }

    private Engines.Replica startDeclaring(DeclaredSchedule... schedules) {
        Engines.Replica replica = engines.replica(new Changed(List.of(schedules), false));
        replica.engine().reconcileSchedules();
        return replica;
    }

    private static List<ThreadId> listed(Engines.Replica replica) {
        return replica.services().schedules().list(ROOT, Optional.empty(), null, 100).items().stream()
                .map(ScheduleService.Summary::id)
                .toList();
    }

    @Test
    void declarationsTakeEffectAtStartUpAndKeepWhatHasNotChanged() {
        DeclaredSchedule digest = declared("digest", "old", HOURLY);
        DeclaredSchedule sweep = declared("sweep", "go", HOURLY);
        DeclaredSchedule paused = declared("paused", "go", HOURLY);
        Engines.Replica old =
                Api.together(3, _ -> startDeclaring(digest, sweep, paused)).getFirst();
        ThreadId made = create(old, ALICE, HOURLY);
        assertThat(listed(old)).containsExactlyInAnyOrder(digest.id(), sweep.id(), paused.id(), made);
        assertThatThrownBy(() -> old.services().schedules().delete(ROOT, sweep.id()))
                .hasMessageContaining("declared");
        old.services().schedules().pause(ROOT, paused.id());

        engines.clock().advance(Duration.ofDays(1));
        var daily = new Timing(new Timing.Cron("@daily", "UTC"), null);
        Engines.Replica fresh = startDeclaring(declared("digest", "new", HOURLY), declared("paused", "go", daily));

        assertThat(listed(fresh)).containsExactlyInAnyOrder(digest.id(), paused.id(), made);
        assertThat(state(fresh, paused.id()).nextAt()).isNull();
        assertThat(tick(old, digest.id()))
                .as("a replica with the old file leaves the tick")
                .isFalse();
        tickAfter(Duration.ZERO, fresh, digest.id());
        Id caughtUp = state(fresh, digest.id()).lastRun().run();
        assertThat(fresh.await(caughtUp, RunStatus.COMPLETE)
                        .messages()
                        .getFirst()
                        .text())
                .isEqualTo("new");

        startDeclaring(sweep);
        engines.clock().advance(Duration.ofMinutes(10));
        fresh.engine().reconcileSchedules();
        assertThat(listed(fresh))
                .as("an old replica's restart is undone")
                .containsExactlyInAnyOrder(digest.id(), paused.id(), made);

        engines.replica().engine().reconcileSchedules();
        assertThat(listed(fresh))
                .as("on a shared store, another replica may have the agent")
                .hasSize(rig.redis() == null ? 1 : 3);
    }
}
