package dev.holdpoint.replay;

import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.worker.Capacity;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.Consumers;
import dev.holdpoint.worker.Engine;
import dev.holdpoint.worker.NoticeSender;
import dev.holdpoint.worker.Tasks;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/** One run of a program on the real engine, from its start through every answer, takeover and retry to its end. */
final class Play {
    private static final Duration LEASE = Duration.ofSeconds(10);
    /** Long enough for a worker to store the facts that it has buffered. */
    private static final Duration TICK = Duration.ofMillis(50);

    private static final int MAX_TURNS = 200;
    private static final int MAX_RETRIES = 4;

    private final Op.Program main;
    private final Faults faults;
    private final SplittableRandom random;
    private final World world;
    private final Oracle oracle;
    private final AgentRegistry agents;
    private final MovedClock clock = new MovedClock();
    private final Store store;
    private final AtomicInteger runningTasks = new AtomicInteger();
    private int crashPoints;
    private int retries;
    private boolean lastRetry;
    private ThreadRepository repository;
    private Engine engine;
    private EngineApi services;

    /**
     * @param crashes the points at which the replica dies. There is one before and one after each of the engine's commits
     * @param failingSite a step whose first attempt fails, or nothing
     * @param ticks whether buffered facts are stored after every statement, or only when a commit is owed
     */
    record Faults(Set<Integer> crashes, String failingSite, boolean ticks) {}

    Play(long seed, List<Op.Program> programs, Faults faults, UnaryOperator<Store> wrapper) {
        this.main = programs.getLast();
        this.faults = faults;
        this.random = new SplittableRandom(seed);
        this.world = new World(seed, faults.failingSite());
        this.oracle = new Oracle(world);
        this.store = new CrashingStore(wrapper.apply(new MemoryStore(clock)));
        this.agents = new AgentRegistry(
                programs.stream()
                        .<Agent>map(program -> new ProgramAgent(program, world, this::tick))
                        .toList(),
                Map.of());
    }

    World world() {
        return world;
    }

    Faults faults() {
        return faults;
    }

    int crashPoints() {
        return crashPoints;
    }

    Play play() {
        boot();
        Id run = Engines.startRun(
                        services, Caller.ANONYMOUS, main.name(), Json.object().put("message", "/=0"), null)
                .run();
        for (int turn = 0; world.breaches().isEmpty() && act(run); turn++) {
            if (turn == MAX_TURNS) world.breach("the run does not end");
        }
        return this;
    }

    /** Returns false once there is nothing more to do. */
    private boolean act(Id run) {
        boolean crashed = world.isDown();
        if (crashed) boot();
        RunReader.Detail detail = services.runReader().detail(Caller.ANONYMOUS, run);
        Turn turn = detail.summary().latestTurn();
        world.log(turn.status() + turn.failure().map(failure -> " " + failure).orElse(""));
        switch (turn.status()) {
            case RUNNING -> {
                if (!crashed) world.breach("the worker gave up its turn");
                world.count("a takeover");
                clock.advance(LEASE);
                engine.poll();
            }
            case INTERRUPTED -> {
                if (detail.open().size() > 1) world.count("several open questions");
                answer(run, detail.open().get(random.nextInt(detail.open().size())));
            }
            case WAITING -> throw new AssertionError("These programs wait only for people.");
            case ERROR -> {
                return retry(run, turn.failure().orElseThrow());
            }
            case COMPLETE, CANCELLED -> {
                oracle.judge(main, null, said(run));
                world.count(turn.status().label());
                return false;
            }
        }
        return true;
    }

    private void answer(Id run, QuestionRecord question) {
        boolean yes = question.posed().type().equals(RunContext.EFFECT_UNCONFIRMED)
                ? world.decideToRepeat(question.posed().payload().get("detail").asText())
                : world.decide(Json.convert(question.posed().payload(), World.Request.class));
        services.runs()
                .answer(Caller.ANONYMOUS, run, new Answer(run.thread().id(question.number()), Json.tree(yes)), null);
    }

    /** A failure that a retry must keep is retried once all the same, to see that it is kept. */
    private boolean retry(Id run, Failure failure) {
        if (failure.code().equals("payload_changed")) {
            if (!failure.message().contains("price")) world.breach("the failure does not name the field");
            if (!world.steadyPrices()) world.breach("the run failed over a price that did not change");
            world.count("a run that fails over a changed payload");
        } else {
            oracle.judge(main, failure.code(), said(run));
            if (lastRetry || !world.breaches().isEmpty()) return false;
            lastRetry = ++retries == MAX_RETRIES || !oracle.retryCanHelp();
        }
        world.retry();
        services.runs().retry(Caller.ANONYMOUS, run, null);
        return true;
    }

    /** Without the wording of pauses. */
    private List<String> said(Id run) {
        return repository.read(
                run.thread(),
                List.of(),
                thread -> thread.messages(0, thread.header().messages()).stream()
                        .filter(stored -> stored.fromAgent() && stored.audience() != Audience.PEOPLE)
                        .map(stored -> stored.message().text())
                        .toList());
    }

    private void boot() {
        world.restart();
        repository = new ThreadRepository(
                store,
                Policy.keeping(Duration.ofDays(30)),
                DueHandlers.ALL,
                clock,
                _ -> {},
                ThreadRepository.CacheMode.OFF);
        engine = new Engine(
                repository,
                agents,
                Engines.ports((_, _) -> world, new Consumers(NoticeSender.NONE, ChatSender.NONE, _ -> {})),
                new InlineTasks(),
                LEASE,
                new Capacity(100, 0, new Pool(Long.MAX_VALUE / 8)),
                RateLimits.DEFAULT);
        services = EngineApi.of(repository, agents, engine, RateLimits.DEFAULT);
    }

    private void tick() {
        if (!faults.ticks()) return;
        clock.advance(TICK);
        engine.tick();
    }

    /** A request returns only when its turn has ended, or its replica has died. */
    private final class InlineTasks implements Tasks {
        @Override
        public Runnable start(Runnable task) {
            runningTasks.incrementAndGet();
            try {
                task.run();
            } finally {
                runningTasks.decrementAndGet();
            }
            return () -> {};
        }

        @Override
        public boolean backOff() {
            return false;
        }
    }

    /** A dead replica's threads still unwind, but reach neither the store nor the world. */
    private final class CrashingStore extends ForwardingStore {
        CrashingStore(Store store) {
            super(store);
        }

        @Override
        public synchronized boolean commit(Commit commit) {
            crashPoint("a crash before a commit");
            boolean committed = super.commit(commit);
            crashPoint("a crash after a commit");
            return committed;
        }

        private void crashPoint(String kind) {
            if (runningTasks.get() == 0) return;
            if (!world.isDown() && faults.crashes().contains(crashPoints++)) {
                world.count(kind);
                world.crash();
            }
            if (world.isDown()) throw new StoreException("The replica is dead.");
        }
    }
}
