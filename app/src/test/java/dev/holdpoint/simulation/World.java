package dev.holdpoint.simulation;

import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Backoff;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.worker.Capacity;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.Consumers;
import dev.holdpoint.worker.Engine;
import dev.holdpoint.worker.NoticeSender;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Supplier;

/** One history: three replicas on one store, callers who repeat themselves, and the faults that the seed chooses. */
final class World {
    private static final Duration LEASE = Duration.ofSeconds(3);
    private static final Policy KEEP = Policy.keeping(Duration.ofDays(30));
    private static final int STEPS = 700;
    private static final List<String> RUNS = List.of("first", "second");

    private final Random random;
    private final boolean fenced;
    private final ThreadRepository.CacheMode cacheMode;
    private final MovedClock clock = new MovedClock();
    private final Store store = new MemoryStore(clock);
    private final Scheduler scheduler;
    private final Referee referee;
    private final Workload workload;
    private final AgentRegistry agents;
    private final List<Replica> replicas = new ArrayList<>();
    private final Map<String, Id> acknowledged = new TreeMap<>();
    /** How often each kind of fault and ending occurred, which shows that the histories are not trivial. */
    private final Map<String, Integer> tally = new TreeMap<>();

    private boolean faulty = true;

    private record Replica(Scheduler.Host host, Engine engine, EngineApi services) {}

    record Result(List<String> breaches, Map<String, Integer> tally) {}

    /** Without fencing, a worker's commit is applied whatever has happened to its thread since it last looked. */
    World(long seed, boolean fenced, Function<Workload.Stage, Workload> workloads) {
        this.random = new Random(new SplittableRandom(seed).nextLong());
        this.fenced = fenced;
        this.cacheMode = seed % 2 == 0 ? ThreadRepository.CacheMode.ON : ThreadRepository.CacheMode.OFF;
        note("cache " + cacheMode);
        this.scheduler = new Scheduler(random);
        this.referee =
                new Referee(store, new ThreadRepository(store, KEEP, DueHandlers.ALL, clock, _ -> {}), scheduler);
        this.workload = workloads.apply(new Workload.Stage(random, scheduler, referee, this::note));
        this.agents = new AgentRegistry(List.of(workload.agent()), Map.of());
        for (int i = 0; i < 3; i++) replicas.add(boot());
    }

    Result play() {
        try {
            for (int i = 0; i < STEPS && referee.breaches().isEmpty(); i++) act();
            if (referee.breaches().isEmpty()) heal();
            if (referee.breaches().isEmpty()) referee.judgeEnd(workload).forEach(this::note);
        } catch (RuntimeException | AssertionError e) {
            referee.breaches().add(e + ", from " + e.getCause());
        }
        replicas.forEach(World::kill);
        if (referee.breaches().isEmpty()) while (scheduler.step()) {}
        return new Result(referee.breaches(), tally);
    }

    private void act() {
        int dice = random.nextInt(1_000);
        int which = random.nextInt(replicas.size());
        Replica replica = replicas.get(which);
        if (dice < 720) scheduler.step();
        else if (dice < 850) beat(replica, Duration.ofMillis(random.nextInt(dice < 835 ? 200 : 4_000)));
        else if (dice < 860 || (dice < 940 && acknowledged.isEmpty()))
            request(replica, Scheduler.Role.COMMAND, this::start);
        else if (dice < 940) onRun(replica, workload::answer);
        else if (dice < 955) read(replica);
        else if (dice < 956) onRun(replica, (services, run) -> services.runs().cancel(Caller.ANONYMOUS, run));
        else if (dice < 962) onRun(replica, (services, run) -> services.runs().retry(Caller.ANONYMOUS, run, null));
        else if (dice < 980) replica.host().frozen = false;
        else if (dice < 992) freeze(replica);
        else replace(which, dice < 997);
    }

    private void beat(Replica replica, Duration time) {
        clock.advance(time);
        if (replica.host().frozen) return;
        replica.engine().tick();
        request(replica, Scheduler.Role.READ, _ -> replica.engine().poll());
    }

    private void freeze(Replica replica) {
        note("stall");
        replica.host().frozen = true;
    }

    private void replace(int which, boolean crash) {
        Replica old = replicas.set(which, boot());
        note(crash ? "crash" : "hand-back");
        old.host().frozen = false;
        old.engine().beginDrain();
        if (crash) kill(old);
        else old.engine().releasers().forEach(handBack -> scheduler.start(old.host(), Scheduler.Role.ENGINE, handBack));
    }

    private static void kill(Replica replica) {
        replica.host().dead = true;
        replica.host().frozen = false;
    }

    private void heal() {
        faulty = false;
        replicas.forEach(replica -> replica.host().frozen = false);
        for (int round = 0; round < 10 && (round == 0 || referee.anyUnfinished()); round++) {
            replicas.forEach(replica -> beat(replica, LEASE));
            while (referee.breaches().isEmpty() && scheduler.step()) {}
        }
    }

    private void start(EngineApi services) {
        String name = RUNS.get(random.nextInt(RUNS.size()));
        Id run = Engines.startRun(
                        services,
                        Caller.ANONYMOUS,
                        workload.agent().name(),
                        Json.object().put("message", name),
                        new Idempotency(name, ""))
                .run();
        referee.started(name, run);
        acknowledged.put(name, run);
    }

    private void read(Replica replica) {
        acknowledged
                .values()
                .forEach(run -> request(replica, Scheduler.Role.READ, services -> {
                    Id turn = run.thread()
                            .id(services.runReader()
                                    .detail(Caller.ANONYMOUS, run)
                                    .summary()
                                    .latestTurn()
                                    .number());
                    try (EventCursor cursor = services.threadReader().follow(run, turn)) {
                        referee.saw(
                                turn,
                                cursor.soFar().stream()
                                        .map(EventCursor.Entry::event)
                                        .toList());
                    }
                }));
    }

    private void onRun(Replica replica, BiConsumer<EngineApi, Id> command) {
        if (acknowledged.isEmpty()) return;
        Id run = List.copyOf(acknowledged.values()).get(random.nextInt(acknowledged.size()));
        request(replica, Scheduler.Role.COMMAND, services -> command.accept(services, run));
    }

    private void request(Replica replica, Scheduler.Role role, Consumer<EngineApi> body) {
        if (replica.host().frozen) return;
        scheduler.start(replica.host(), role, () -> {
            try {
                body.accept(replica.services());
            } catch (RequestException refusal) {
                if (refusal.kind() == RequestException.Kind.NOT_FOUND) throw refusal;
            }
        });
    }

    private void note(String what) {
        tally.merge(what, 1, Integer::sum);
    }

    private Replica boot() {
        var host = new Scheduler.Host();
        var repository = new ThreadRepository(
                new Network(),
                workload.policy(),
                DueHandlers.ALL,
                clock,
                _ -> {},
                cacheMode,
                new Backoff(_ -> scheduler.pause()),
                RequestMemory.unlimited());
        var engine = new Engine(
                repository,
                agents,
                Engines.ports(
                        (_, _) -> workload.model(),
                        new Consumers(NoticeSender.NONE, ChatSender.NONE, workload.audit())),
                scheduler.tasksOn(host),
                LEASE,
                new Capacity(100, 0, new Pool(Long.MAX_VALUE / 8)),
                RateLimits.DEFAULT);
        referee.joined(host, engine.lease(0).holder());
        return new Replica(host, engine, EngineApi.of(repository, agents, engine, RateLimits.DEFAULT));
    }

    /** The store as a replica reaches it. A request or its reply may be lost, or a commit arrive after its sender gave up. */
    private final class Network extends ForwardingStore {
        Network() {
            super(store);
        }

        private boolean loses() {
            return faulty && random.nextInt(25) == 0;
        }

        private <T> T call(Supplier<T> operation) {
            if (!scheduler.pause() || loses()) throw new StoreException("The request was lost.");
            T result = operation.get();
            if (!scheduler.pause() || loses()) {
                if (Boolean.TRUE.equals(result)) note("lost reply");
                throw new StoreException("The reply was lost.");
            }
            return result;
        }

        @Override
        public Snapshot read(String thread, Collection<String> names) {
            return call(() -> store.read(thread, names));
        }

        @Override
        public List<String> due(long now, int limit) {
            return call(() -> store.due(now, limit));
        }

        @Override
        public boolean commit(Commit commit) {
            Scheduler.Task by = scheduler.current();
            if (!by.host.dead && loses()) {
                note("late commit");
                scheduler.start(new Scheduler.Host(), by.role, () -> referee.commit(by, commit));
                throw new StoreException("The store did not answer in time.");
            }
            return call(
                    () -> referee.commit(by, fenced || by.role != Scheduler.Role.ENGINE ? commit : unfenced(commit)));
        }

        private Commit unfenced(Commit commit) {
            return new Commit(
                    commit.thread(),
                    store.read(commit.thread(), List.of()).version(),
                    commit.version(),
                    commit.documents(),
                    commit.entries(),
                    commit.due(),
                    false);
        }

        /** Half of all watchers hear nothing. */
        @Override
        public Watch watch(String thread, LongConsumer listener) {
            return store.watch(thread, random.nextBoolean() ? listener : _ -> {});
        }
    }
}
