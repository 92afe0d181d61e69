package dev.holdpoint.worker;

import dev.holdpoint.admission.Permit;
import dev.holdpoint.admission.Workers;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Model;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.CallerTransitions;
import dev.holdpoint.transition.PauseWording;
import dev.holdpoint.transition.WorkerTransitions;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.BiFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one replica's workers and handles due threads. It has no timers: its owner calls {@link #tick} and {@link
 * #poll}, so a test can move the clock.
 */
public final class Engine implements Workers {
    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
    private static final int DUE_PER_POLL = 256;
    private static final Duration SKIP_TIME = Duration.ofMinutes(1);

    private static final long RECHECK_MILLIS = 2_000;

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final JobFactory jobs;
    private final Tasks tasks;
    private final Duration leaseTime;
    private final String name = UUID.randomUUID().toString().substring(0, 13);
    private final Capacity capacity;
    private final Outbox outbox;
    private final Observer observer;

    private final ConcurrentMap<ThreadId, Worker> workers = new ConcurrentHashMap<>();
    private final Set<ThreadId> handling = ConcurrentHashMap.newKeySet();
    /** Due threads that this replica cannot serve now, with the time at which to try each again. */
    private final ConcurrentMap<ThreadId, Long> skippedUntil = new ConcurrentHashMap<>();

    /** The waiting turns that have a caller's credentials. Those are never stored, so such a turn is kept for this replica. */
    private final ConcurrentMap<ThreadId, Held> credentialsOf = new ConcurrentHashMap<>();

    private volatile boolean draining;

    private record Held(int turn, Credentials credentials) {}

    /** The engine's outside dependencies. {@code models} gives an agent's model for a caller. */
    public record Ports(
            BiFunction<Agent, String, Model> models,
            NoticeSender sender,
            Observer observer,
            PauseWording wording,
            StackTraces traces) {}

    public Engine(
            ThreadRepository repository,
            AgentRegistry agents,
            Ports ports,
            Tasks tasks,
            Duration leaseTime,
            Capacity capacity) {
        this.repository = repository;
        this.agents = agents;
        this.jobs = new JobFactory(agents, ports);
        this.observer = ports.observer();

        this.outbox = new Outbox(repository, ports.sender());
        this.tasks = tasks;
        this.leaseTime = leaseTime;
        this.capacity = capacity;
    }

    @Override
    public Optional<Permit> reserve(String caller) {
        return capacity.reserve(caller);
    }

    @Override
    public void requireAccepting() {
        if (draining)
            throw RequestException.unavailable(
                    "shutting_down", "This server is shutting down. Send the request again.");
    }

    @Override
    public Lease lease(long now) {
        requireAccepting();
        return Lease.heldBy(name, now + leaseTime.toMillis());
    }

    @Override
    public void launch(ThreadView thread, Credentials credentials) {
        Turn turn = thread.latestTurn().orElseThrow();
        if (turn.lease() == null || !name.equals(turn.lease().holder())) return;
        Demand demand = Demand.of(thread);
        capacity.tryStart(demand)
                .ifPresentOrElse(slot -> start(thread, credentials, slot), () -> defer(thread, demand, credentials));
    }

    private void start(ThreadView thread, Credentials credentials, Slot slot) {
        Turn turn = thread.latestTurn().orElseThrow();
        CompiledAgent agent = agents.of(thread.runOf(turn)).orElseThrow();
        var writer = new JournalWriter(repository, thread, agent.agent().version(), leaseTime, tasks.newLock());
        var worker = new Worker(repository, tasks, thread.id().id(turn.number()), writer, slot);
        // A replaced worker has lost its claim, so stop it.
        Worker replaced = workers.put(thread.id(), worker);
        if (replaced != null) replaced.stop();
        ThreadId id = thread.id();
        worker.start(
                view -> writer.claim().isHeldIn(view)
                        ? Optional.of(jobs.of(view, agent, credentials, slot))
                        : Optional.empty(),
                () -> {
                    workers.remove(id, worker);
                    slot.close();
                });
    }

    /** Gives up the lease on a turn that does not fit yet. */
    private void defer(ThreadView thread, Demand demand, Credentials credentials) {
        var claim = WorkerTransitions.Claim.of(thread.latestTurn().orElseThrow());
        boolean kept = credentials.userToken().isPresent();
        if (kept) credentialsOf.put(demand.thread(), new Held(demand.turn(), credentials));
        try {
            var _ = repository.change(demand.thread(), List.of(), draft -> {
                if (claim.isHeldIn(draft)) WorkerTransitions.postpone(draft, kept ? keptUntil() : draft.now());
                return true;
            });
        } catch (RequestException unavailable) {
            // The turn is stored, and goes on when its lease runs out.
        }
        enqueue(demand, credentials);
    }

    private void enqueue(Demand demand, Credentials credentials) {
        // A waiting turn is due, and is skipped so that such turns do not fill each poll and delay deadlines and
        // notices.
        skippedUntil.put(demand.thread(), recheckAt());
        capacity.enqueue(demand, slot -> {
            var _ = tasks.start(() -> claim(demand, credentials, slot));
        });
    }

    /** Waiting turns are read again in case they were cancelled or taken elsewhere, at most a thousand in a second. */
    private long recheckAt() {
        return repository.now() + RECHECK_MILLIS + capacity.waiting();
    }

    private long keptUntil() {
        return recheckAt() + leaseTime.toMillis();
    }

    public int running() {
        return workers.size();
    }

    /** The turns that run, and those that wait for room. */
    public int inFlight() {
        return running() + capacity.waiting();
    }

    public void tick() {
        long now = repository.now();
        workers.values().forEach(worker -> worker.tick(now));
        capacity.dispatch();
    }

    /** Starts handling the threads that are due. Returns true if there may be more. */
    public boolean poll() {
        if (draining) return false;
        long now = repository.now();
        skippedUntil.forEach((id, until) -> {
            // On an exclusive store, retry a run that recover() could not claim before its lease expires.
            if (until <= now && skippedUntil.remove(id, until) && (repository.exclusive() || capacity.isWaiting(id)))
                handleDueAsync(id);
        });
        int limit = DUE_PER_POLL + skippedUntil.size();
        List<ThreadId> due = repository.due(limit);
        due.stream().filter(id -> !skippedUntil.containsKey(id)).forEach(this::handleDueAsync);
        return due.size() == limit;
    }

    /** Resumes running turns at once on an exclusive store, where the process that held them must be dead. */
    public void recover() {
        if (!repository.exclusive()) return;
        var running = new Index.Query(
                Optional.empty(),
                List.of(Optional.of(RunStatus.RUNNING.label()), Optional.empty()),
                null,
                false,
                Integer.MAX_VALUE);
        repository.search(index -> index.list(Index.Kind.RUNS, running)).forEach(run -> handleDueAsync(run.thread()));
    }

    private void handleDueAsync(ThreadId id) {
        if (!handling.add(id)) return;
        var _ = tasks.start(() -> serving(
                id,
                () -> repository.memory().scope("", () -> {
                    if (handleDue(id).hasNotices()) outbox.deliver(id);
                    return true;
                })));
    }

    private interface Service {
        boolean run() throws InterruptedException;
    }

    /** Runs background work on a thread. If it fails, the thread is skipped for a while, and the result is false. */
    private boolean serving(ThreadId id, Service service) {
        try {
            return service.run();
        } catch (RequestException | InterruptedException unavailable) {
            skippedUntil.put(id, repository.now() + leaseTime.toMillis() / 10);
        } catch (RuntimeException e) {
            LOG.error("The thread {} is due and cannot be served: {}", id, StackTraces.withoutMessages(e));
            skip(id);
        }
        return false;
    }

    private ThreadView handleDue(ThreadId id) {
        try {
            ThreadRepository.Changed<Boolean> changed = repository.change(id, List.of(), this::handleDue);
            if (changed.result()) enqueue(Demand.of(changed.thread()), Credentials.NONE);
            else if (!changed.thread().exists() || !isUnclaimed(changed.thread())) {
                capacity.withdraw(id);
                credentialsOf.remove(id);
            }
            return changed.thread();
        } finally {
            handling.remove(id);
        }
    }

    /** Returns whether the thread has a turn for a worker to claim. */
    private boolean handleDue(ThreadDraft thread) {
        boolean idle =
                !thread.hasNotices() && (!thread.exists() || thread.status().hasEnded());
        if (idle) {
            if (repository.policy().expiresAt(thread) <= thread.now()) thread.delete();
            else if (thread.exists()) thread.reschedule();
            return false;
        }
        if (thread.status() == RunStatus.INTERRUPTED) CallerTransitions.expire(thread);
        if (heldFor(thread).isPresent() && isUnclaimed(thread)) {
            WorkerTransitions.postpone(thread, keptUntil());
            return true;
        }
        return isClaimable(thread);
    }

    private Optional<Credentials> heldFor(ThreadView thread) {
        return Optional.ofNullable(credentialsOf.get(thread.id()))
                .filter(held -> thread.latestTurn().map(Turn::number).equals(Optional.of(held.turn())))
                .map(Held::credentials);
    }

    private static boolean isUnclaimed(ThreadView thread) {
        return thread.latestTurn()
                .map(Turn::lease)
                .filter(lease -> lease.holder() == null)
                .isPresent();
    }

    private boolean isClaimable(ThreadDraft thread) {
        Lease lease = thread.exists() ? thread.latestTurn().map(Turn::lease).orElse(null) : null;
        return lease != null
                && !workers.containsKey(thread.id())
                && (lease.until() <= thread.now()
                        || (repository.exclusive() && !name.equals(lease.holder()))
                        || (lease.holder() == null && heldFor(thread).isPresent()));
    }

    /** Claims a turn for which there is now room, and starts its worker. */
    private void claim(Demand demand, Credentials credentials, Slot slot) {
        ThreadId id = demand.thread();
        skippedUntil.remove(id);
        boolean started = serving(id, () -> {
            ThreadRepository.Changed<Optional<Lease>> changed =
                    repository.change(id, List.of(), thread -> claim(thread, demand));
            Optional<Credentials> held = changed.result().flatMap(_ -> heldFor(changed.thread()));
            credentialsOf.computeIfPresent(id, (_, kept) -> kept.turn() == demand.turn() ? null : kept);
            if (changed.result().isEmpty()) return false;
            if (changed.result().get().holder() != null) observer.tookOver();
            start(changed.thread(), held.orElse(credentials), slot);
            return true;
        });
        if (!started) slot.close();
    }

    /** Returns the lease that the claim replaced, or empty if the turn was not claimed. */
    private Optional<Lease> claim(ThreadDraft thread, Demand demand) {
        if (draining || !isClaimable(thread) || thread.turn().number() != demand.turn()) return Optional.empty();
        Run run = thread.run();
        Optional<String> obstacle = agents.of(run)
                .map(agent -> agents.incompatibility(agent, thread, run))
                .orElse(Optional.of("it is not installed"));
        if (obstacle.isPresent()) {
            LOG.warn(
                    "Run {} is left to a server with version {} of {}. Here, {}.",
                    thread.id().id(run.number()),
                    run.position().agentVersion(),
                    run.agent(),
                    obstacle.get());
            skip(thread.id());
            return Optional.empty();
        }
        Optional<Lease> replaced = Optional.ofNullable(thread.turn().lease());
        return WorkerTransitions.takeOver(thread, name, leaseTime) ? replaced : Optional.empty();
    }

    private void skip(ThreadId id) {
        skippedUntil.put(id, repository.now() + SKIP_TIME.toMillis());
    }

    /** Stops accepting and claiming turns. Running turns continue. */
    public void beginDrain() {
        draining = true;
    }

    public boolean isDraining() {
        return draining;
    }

    /** One action for each running turn, which releases that turn to other replicas. */
    public List<Runnable> releasers() {
        return workers.values().stream()
                .<Runnable>map(worker -> worker::release)
                .toList();
    }
}
