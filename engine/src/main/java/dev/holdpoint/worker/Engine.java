package dev.holdpoint.worker;

import dev.holdpoint.admission.Permit;
import dev.holdpoint.admission.Workers;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Requester;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.ExecutionInput;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.Owner;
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
import java.util.function.Function;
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

    private static final Duration FULL_RETRY_DELAY = Duration.ofSeconds(2);

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final Function<Agent, Model> models;
    private final Tasks tasks;
    private final Duration leaseTime;
    private final String name = UUID.randomUUID().toString().substring(0, 13);
    private final Capacity capacity;
    private final Outbox outbox;
    private final Observer observer;
    private final PauseWording wording;
    private final StackTraces traces;
    private final ConcurrentMap<ThreadId, Worker> workers = new ConcurrentHashMap<>();
    private final Set<ThreadId> handling = ConcurrentHashMap.newKeySet();
    /** Due threads that this replica cannot serve now, with the time at which to try each again. */
    private final ConcurrentMap<ThreadId, Long> skippedUntil = new ConcurrentHashMap<>();

    private volatile boolean draining;

    /** The engine's outside dependencies. */
    public record Ports(
            Function<Agent, Model> models,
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
        this.models = ports.models();
        this.observer = ports.observer();
        this.wording = ports.wording();
        this.traces = ports.traces();
        this.outbox = new Outbox(repository, ports.sender());
        this.tasks = tasks;
        this.leaseTime = leaseTime;
        this.capacity = capacity;
    }

    @Override
    public Permit reserve() {
        return capacity.reserve();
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
        Run run = thread.runOf(turn);
        CompiledAgent agent = agents.of(run).orElseThrow();
        var writer = new JournalWriter(repository, thread, agent.agent().version(), leaseTime, tasks.newLock());
        var worker = new Worker(repository, tasks, thread.id().id(turn.number()), writer);
        // A replaced worker has lost its claim, so stop it.
        Worker replaced = workers.put(thread.id(), worker);
        if (replaced != null) replaced.stop();
        Function<ThreadView, Optional<Worker.Job>> job = view ->
                writer.claim().isHeldIn(view) ? Optional.of(job(view, run, agent, credentials)) : Optional.empty();
        capacity.join();
        worker.start(() -> repository.readFrom(thread, job), capacity, () -> {
            workers.remove(thread.id(), worker);
            capacity.leave();
        });
    }

    private Worker.Job job(ThreadView thread, Run run, CompiledAgent agent, Credentials credentials) {
        MessageHistory history = MessageHistory.of(thread);
        Observer.TurnObserver observed = observer.begin(thread, agent.agent());
        Owner owner = thread.origin().owner();
        String starter = thread.turn(run.number()).source().principal();
        var requester = new Requester(starter, starter.equals(owner.principal()) ? owner.user() : "");
        var dependencies = new ExecutionInput.Dependencies(
                agents::find, models.andThen(observed::around), credentials, requester, traces);
        return new Worker.Job(
                agent,
                wording,
                observed,
                new ExecutionInput(
                        thread.id().id(run.number()).toString(),
                        run.checkpoint(),
                        history.forModel(),
                        history.reasoning(),
                        run.callerOptions(),
                        dependencies.models().apply(agent.agent()),
                        dependencies));
    }

    public int running() {
        return workers.size();
    }

    public void tick() {
        long now = repository.now();
        workers.values().forEach(worker -> worker.tick(now));
    }

    /** Starts handling the threads that are due. Returns true if there may be more. */
    public boolean poll() {
        if (draining) return false;
        long now = repository.now();
        skippedUntil.forEach((id, until) -> {
            // On an exclusive store, retry a run that recover() could not claim before its lease expires.
            if (until <= now && skippedUntil.remove(id, until) && repository.exclusive()) handleDueAsync(id);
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
        repository.search(index -> index.runs(running)).forEach(run -> handleDueAsync(run.thread()));
    }

    private void handleDueAsync(ThreadId id) {
        if (!handling.add(id)) return;
        var _ = tasks.start(() -> {
            try {
                ThreadView thread = handleDue(id);
                if (thread.hasNotices()) outbox.deliver(id);
            } catch (RequestException | InterruptedException unavailable) {
                skippedUntil.put(id, repository.now() + leaseTime.toMillis() / 10);
            } catch (RuntimeException e) {
                LOG.error("The thread {} is due and cannot be served: {}", id, StackTraces.withoutMessages(e));
                skip(id);
            }
        });
    }

    private ThreadView handleDue(ThreadId id) {
        try {
            ThreadRepository.Changed<Claimed> changed = repository.change(id, List.of(), this::handleDue);
            if (changed.result() == Claimed.TAKEN_OVER) observer.tookOver();
            if (changed.result() != Claimed.NOTHING) launch(changed.thread(), Credentials.NONE);
            return changed.thread();
        } finally {
            handling.remove(id);
        }
    }

    private enum Claimed {
        NOTHING,
        UNCLAIMED,
        TAKEN_OVER
    }

    private Claimed handleDue(ThreadDraft thread) {
        boolean idle =
                !thread.hasNotices() && (!thread.exists() || thread.status().hasEnded());
        if (idle) {
            if (repository.policy().expiresAt(thread) <= thread.now()) thread.delete();
            else if (thread.exists()) thread.reschedule();
            return Claimed.NOTHING;
        }
        if (thread.status() == RunStatus.INTERRUPTED) CallerTransitions.expire(thread);
        Lease lease = thread.latestTurn().map(Turn::lease).orElse(null);
        if (lease == null || !isFree(lease, thread.now()) || workers.containsKey(thread.id()) || !claim(thread))
            return Claimed.NOTHING;
        return lease.holder() == null ? Claimed.UNCLAIMED : Claimed.TAKEN_OVER;
    }

    private boolean isFree(Lease lease, long now) {
        return lease.until() <= now || (repository.exclusive() && !name.equals(lease.holder()));
    }

    private boolean claim(ThreadDraft thread) {
        Run run = thread.run();
        Optional<String> obstacle = agents.of(run)
                .map(agent -> agents.incompatibility(agent, run))
                .orElse(Optional.of("it is not installed"));
        if (obstacle.isPresent()) {
            LOG.warn(
                    "Run {} is left to a server with version {} of {}. Here, {}.",
                    thread.id().id(run.number()),
                    run.position().agentVersion(),
                    run.agent(),
                    obstacle.get());
            skip(thread.id());
            return false;
        }
        if (capacity.isFull()) {
            // Skip it briefly, so that waiting turns do not fill each poll and delay deadlines and notices.
            skippedUntil.put(thread.id(), thread.now() + FULL_RETRY_DELAY.toMillis());
            return false;
        }
        return !draining && WorkerTransitions.takeOver(thread, name, leaseTime);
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
