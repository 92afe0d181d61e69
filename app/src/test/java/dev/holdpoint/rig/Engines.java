package dev.holdpoint.rig;

import dev.holdpoint.api.Agent;
import dev.holdpoint.engine.Capacity;
import dev.holdpoint.engine.Engine;
import dev.holdpoint.engine.NoticeSender;
import dev.holdpoint.engine.Observer;
import dev.holdpoint.engine.Tasks;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.AgentRegistry;
import dev.holdpoint.run.EngineApi;
import dev.holdpoint.run.RateLimit;
import dev.holdpoint.run.RateLimits;
import dev.holdpoint.run.RunReader;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Notice;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.ledger.Policy;
import dev.holdpoint.run.ledger.ThreadRepository;
import dev.holdpoint.run.ledger.ThreadView;
import dev.holdpoint.run.transition.Answer;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.testing.TestRun;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Engines on a rig's real store, under a clock that the test moves. Nothing happens until the test asks for a poll. */
public final class Engines {
    public static final Duration LEASE = Duration.ofSeconds(10);
    public static final Duration RETENTION = Duration.ofDays(30);

    private final MovedClock clock = new MovedClock();
    private final Rig rig;
    private final Store store;

    /** These apply to the replicas that are made from now on. */
    public Policy policy = Policy.keeping(RETENTION);

    public ThreadRepository.CacheMode cacheMode = ThreadRepository.CacheMode.ON;
    public NoticeSender sender = NoticeSender.NONE;
    public Optional<RateLimit> rate = Optional.empty();

    public record Replica(Engine engine, EngineApi services) {
        public Id start(String agent, String message) {
            return services.runs()
                    .start(Caller.ANONYMOUS, agent, Json.object().put("message", message), null)
                    .run();
        }

        public void answer(Id run, Object value) {
            services.runs().answer(Caller.ANONYMOUS, run, new Answer(null, Json.tree(value)), null);
        }

        public RunReader.Detail detail(Id run) {
            return services.runReader().detail(Caller.ANONYMOUS, run);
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

    public Engines(Rig rig) {
        this.rig = rig;
        this.store = rig.own(
                rig.redis() == null
                        ? SqliteStore.open(rig.dataFolder())
                        : RedisStore.open(RedisOptions.of(rig.redis().url())));
    }

    public List<Notice> notices(ThreadId thread) {
        return new ThreadRepository(store, policy, clock, _ -> {}).read(thread, List.of(), ThreadView::notices);
    }

    public MovedClock clock() {
        return clock;
    }

    /** Its agents answer by their offline rules. */
    public Replica replica(Agent... agents) {
        var repository = new ThreadRepository(store, policy, clock, _ -> {}, cacheMode);
        var known = new AgentRegistry(List.of(agents), Map.of());
        var engine = new Engine(
                repository,
                known,
                new Engine.Ports(TestRun::offline, sender, Observer.NONE),
                new Tasks.OnVirtualThreads(),
                LEASE,
                new Capacity(100, 0));
        rig.own(() -> engine.releasers().forEach(Runnable::run));
        return new Replica(
                engine, EngineApi.of(repository, known, engine, new RateLimits(rate, RateLimits.DEFAULT.visitors())));
    }
}
