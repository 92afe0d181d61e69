package dev.holdpoint.rig;

import dev.holdpoint.api.Agent;
import dev.holdpoint.engine.Engine;
import dev.holdpoint.engine.Tasks;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.Agents;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.RunReader;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.Schedule;
import dev.holdpoint.run.transition.Answer;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.testing.TestRun;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Engines on a rig's real store, under a clock that the test moves. Nothing happens until the test asks for a poll. */
public final class Bench {
    public static final Duration LEASE = Duration.ofSeconds(10);
    public static final Duration RETENTION = Duration.ofDays(30);

    private final MovedClock clock = new MovedClock();
    private final Rig rig;
    private final Store store;

    public record Replica(Engine engine, Door door) {
        public Id start(String agent, String message) {
            return door.runs()
                    .start(Caller.ANONYMOUS, agent, Json.object().put("message", message), null)
                    .run();
        }

        public void answer(Id run, Object value) {
            door.runs().answer(Caller.ANONYMOUS, run, new Answer(null, Json.tree(value)), null);
        }

        public RunReader.Detail detail(Id run) {
            return door.runReader().detail(Caller.ANONYMOUS, run);
        }

        /** Polls until the run has this status. */
        public RunReader.Detail await(Id run, RunStatus status) {
            return Wait.until(
                    () -> {
                        engine.poll();
                        return detail(run);
                    },
                    detail -> detail.summary().latestTurn().status() == status);
        }
    }

    public Bench(Rig rig) {
        this.rig = rig;
        this.store = rig.own(
                rig.redis() == null
                        ? SqliteStore.open(rig.dataFolder())
                        : RedisStore.open(RedisOptions.of(rig.redis().url())));
    }

    public MovedClock clock() {
        return clock;
    }

    /** Its agents use their own model, or else their offline rules. */
    public Replica replica(Agent... agents) {
        var ledger = new Ledger(store, new Schedule(RETENTION), clock);
        var known = new Agents(List.of(agents), Map.of());
        var engine = new Engine(
                ledger,
                known,
                agent -> agent.model().orElseGet(() -> TestRun.offline(agent)),
                new Tasks.OnVirtualThreads(),
                LEASE);
        rig.own(() -> engine.handBacks().forEach(Runnable::run));
        return new Replica(engine, Door.of(ledger, known, engine));
    }
}
