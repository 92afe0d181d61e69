package dev.holdpoint.worker;

import dev.holdpoint.admission.Permit;
import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.admission.TurnAdmission;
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
import dev.holdpoint.schedule.ScheduleReconciler;
import dev.holdpoint.schedule.ScheduleRunner;
import dev.holdpoint.service.RunService;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.PauseWording;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Runs one replica's workers and handles due threads. It has no timers: its owner calls {@link #tick} and {@link
 * #poll}, so a test can move the clock.
 */
public final class Engine implements Workers {
    private static final int DUE_PER_POLL = 256;

    private final ThreadRepository repository;
    private final Tasks tasks;
    private final Capacity capacity;
    private final Outbox outbox;
    private final RuleAdoption adoption;
    private final SkippedThreads skipped;
    private final RunningTurns running;
    private final WaitingTurns waiting;
    private final ScheduleRunner schedules;
    private final ScheduleReconciler declarations;
    private final Set<ThreadId> handling = ConcurrentHashMap.newKeySet();

    /**
     * The engine's outside dependencies.
     *
     * @param models gives an agent's model for a caller
     * @param promptRedaction removes the server's and a caller's secrets from a text. Without it, no whole prompt is kept
     */
    public record Ports(
            BiFunction<Agent, String, Model> models,
            Consumers consumers,
            Observer observer,
            PauseWording wording,
            StackTraces traces,
            Optional<Function<Credentials, UnaryOperator<String>>> promptRedaction) {}

    public Engine(
            ThreadRepository repository,
            AgentRegistry agents,
            Ports ports,
            Tasks tasks,
            Duration leaseTime,
            Capacity capacity,
            RateLimits rateLimits) {
        this.repository = repository;
        this.outbox = new Outbox(repository, ports.consumers());
        this.adoption = new RuleAdoption(repository, agents, tasks);
        this.tasks = tasks;
        this.capacity = capacity;
        this.skipped = new SkippedThreads(repository::now, leaseTime.dividedBy(10));
        this.running = new RunningTurns(
                repository,
                new JobFactory(agents, ports, () -> repository.policy().rules()),
                tasks,
                leaseTime);
        this.waiting = new WaitingTurns(repository, agents, ports.observer(), tasks, capacity, running, skipped);
        // Ticks have an admission queue of their own, so that a burst of requests neither delays nor sheds them.
        this.schedules = new ScheduleRunner(
                repository,
                agents,
                new RunService(repository, agents, new TurnAdmission(repository, agents, this, rateLimits)));
        this.declarations = new ScheduleReconciler(repository, agents);
    }

    @Override
    public Optional<Permit> reserve(String caller) {
        return capacity.reserve(caller);
    }

    @Override
    public void requireAccepting() {
        if (isDraining())
            throw RequestException.unavailable(
                    "shutting_down", "This server is shutting down. Send the request again.");
    }

    @Override
    public Lease lease(long now) {
        requireAccepting();
        return Lease.heldBy(running.holder(), now + running.leaseTime().toMillis());
    }

    @Override
    public void launch(ThreadView thread, Credentials credentials) {
        Turn turn = thread.latestTurn().orElseThrow();
        if (turn.lease() == null || !running.holder().equals(turn.lease().holder())) return;
        Demand demand = Demand.of(thread);
        capacity.tryStart(demand)
                .ifPresentOrElse(
                        slot -> running.start(thread, credentials, slot),
                        () -> waiting.defer(thread, demand, credentials));
    }

    public int running() {
        return running.size();
    }

    /** The turns that run, and those that wait for room. */
    public int inFlight() {
        return running() + capacity.waiting();
    }

    public void tick() {
        running.tick();
        capacity.dispatch();
    }

    /** Starts handling the threads that are due. Returns true if there may be more. */
    public boolean poll() {
        if (isDraining()) return false;
        skipped.expire(id -> {
            // On an exclusive store, retry a run that recover() could not claim before its lease expires.
            if (repository.exclusive() || capacity.isWaiting(id)) handleDueAsync(id);
        });
        int limit = DUE_PER_POLL + skipped.size();
        List<ThreadId> due = repository.due(limit);
        adoption.start();
        due.stream().filter(id -> !skipped.contains(id)).forEach(this::handleDueAsync);
        return due.size() == limit;
    }

    /** Resumes running turns at once on an exclusive store, where the process that held them must be dead. */
    public void recover() {
        if (!repository.exclusive()) return;
        var unfinished = new Index.Query(
                Optional.empty(),
                List.of(Optional.of(RunStatus.RUNNING.label()), Optional.empty()),
                null,
                false,
                Integer.MAX_VALUE);
        repository
                .search(index -> index.list(Index.Kind.RUNS, unfinished))
                .forEach(run -> handleDueAsync(run.thread()));
    }

    /** Applies these rules from now on, as a restart with them would. */
    public void useRules(Rules rules) {
        repository.useRules(rules);
        adoption.repeat();
    }

    /** Stores the schedules that agent files declare, and removes those that they no longer do. */
    public void reconcileSchedules() {
        if (!isDraining()) declarations.reconcileIfDue();
    }

    private void handleDueAsync(ThreadId id) {
        if (!handling.add(id)) return;
        var _ = tasks.start(() -> skipped.serve(
                id,
                () -> repository.memory().scope("", () -> {
                    ThreadView thread = handleDue(id);
                    if (thread.hasOutbox()) outbox.deliver(thread);
                    if (thread.isSchedule() && !schedules.tick(id)) skipped.skip(id);
                    return true;
                })));
    }

    private ThreadView handleDue(ThreadId id) {
        try {
            ThreadRepository.Changed<Boolean> changed = repository.change(id, List.of(), this::handleDue);
            if (changed.result()) waiting.enqueue(Demand.of(changed.thread()), Credentials.NONE);
            else waiting.forgetIfClaimed(changed.thread());
            return changed.thread();
        } finally {
            handling.remove(id);
        }
    }

    /** Returns whether the thread has a turn for a worker to claim. */
    private boolean handleDue(ThreadDraft thread) {
        thread.handleDue();
        return thread.exists() && (waiting.extendHold(thread) || waiting.isClaimable(thread));
    }

    /** Stops accepting and claiming turns. Running turns continue. */
    public void beginDrain() {
        waiting.stopClaiming();
    }

    public boolean isDraining() {
        return waiting.hasStoppedClaiming();
    }

    /** One action for each running turn, which releases that turn to other replicas. */
    public List<Runnable> releasers() {
        return running.releasers();
    }
}
