package dev.holdpoint.rig;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.RateLimit;
import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Model;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.conversation.ChatText;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.testing.TestRun;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.worker.AuditSink;
import dev.holdpoint.worker.Capacity;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.Consumers;
import dev.holdpoint.worker.Engine;
import dev.holdpoint.worker.NoticeSender;
import dev.holdpoint.worker.Observer;
import dev.holdpoint.worker.Tasks;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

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
    public UnaryOperator<Store> wrapper = UnaryOperator.identity();
    public Supplier<Capacity> capacity = () -> new Capacity(100, 0, new Pool(Long.MAX_VALUE / 8));
    public NoticeSender sender = NoticeSender.NONE;
    public ChatSender chats = ChatSender.NONE;
    public AuditSink audit = _ -> {};
    public Optional<RateLimit> rate = Optional.empty();

    /** Ports that observe nothing and keep no whole prompts. */
    public static Engine.Ports ports(BiFunction<Agent, String, Model> models, Consumers consumers) {
        return new Engine.Ports(
                models, consumers, Observer.NONE, ChatText::ofPause, StackTraces.WITHOUT_MESSAGES, Optional.empty());
    }

    /** Starts a run without metadata, on a thread of its own. */
    public static TurnAdmission.Accepted startRun(
            EngineApi services, Caller caller, String agent, ObjectNode input, Idempotency idempotency) {
        return services.runs().start(caller, services.runs().newRun(agent, input, Json.object()), idempotency);
    }

    public record Replica(Engine engine, EngineApi services) {
        public Id start(String agent, String message) {
            return startRun(services, Caller.ANONYMOUS, agent, Json.object().put("message", message), null)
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
        return unwrapped().read(thread, List.of(), ThreadView::notices);
    }

    public Notice.Outbox outbox(ThreadId thread) {
        return unwrapped().read(thread, List.of(), ThreadView::outbox);
    }

    /** As a replica made now would have it. */
    public ThreadRepository repository() {
        return new ThreadRepository(wrapper.apply(store), policy, DueHandlers.ALL, clock, _ -> {}, cacheMode);
    }

    /** A test's own reads pass by its wrapper, which may count or fail them. */
    private ThreadRepository unwrapped() {
        return new ThreadRepository(store, policy, DueHandlers.ALL, clock, _ -> {});
    }

    public List<ThreadId> due() {
        return unwrapped().due(100);
    }

    public Store store() {
        return store;
    }

    public MovedClock clock() {
        return clock;
    }

    /** Its agents answer by their offline rules. */
    public Replica replica(Agent... agents) {
        ThreadRepository repository = repository();
        var known = new AgentRegistry(List.of(agents), Map.of());
        var limits = new RateLimits(rate, RateLimits.DEFAULT.visitors());
        var engine = new Engine(
                repository,
                known,
                ports((agent, _) -> TestRun.offline(agent), new Consumers(sender, chats, audit)),
                new Tasks.OnVirtualThreads(),
                LEASE,
                capacity.get(),
                limits);
        rig.own(() -> engine.releasers().forEach(Runnable::run));
        return new Replica(engine, EngineApi.of(repository, known, engine, limits));
    }
}
