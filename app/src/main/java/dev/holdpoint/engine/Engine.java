package dev.holdpoint.engine;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Requester;
import dev.holdpoint.run.Agents;
import dev.holdpoint.run.Workers;
import dev.holdpoint.run.data.Lease;
import dev.holdpoint.run.data.Owner;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.Run;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.Index;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.ThreadDraft;
import dev.holdpoint.run.ledger.ThreadView;
import dev.holdpoint.run.transition.Turns;
import dev.holdpoint.run.transition.Work;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.PassInput;
import dev.holdpoint.runtime.Reasoning;
import dev.holdpoint.runtime.Traces;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One replica's workers. It keeps no timers: whoever owns it calls {@link #tick} and {@link #poll}, which lets a test
 * move the clock.
 */
public final class Engine implements Workers {
    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
    private static final int DUE_PER_POLL = 256;
    private static final Duration LEFT_FOR = Duration.ofMinutes(1);

    private static final Duration WHEN_FULL = Duration.ofSeconds(2);

    private final Ledger ledger;
    private final Agents agents;
    private final Function<Agent, Model> models;
    private final Tasks tasks;
    private final Duration leaseTime;
    private final String name = UUID.randomUUID().toString().substring(0, 13);
    private final Capacity capacity;
    private final Outbox outbox;
    private final Observer observer;
    private final Traces traces;
    private final ConcurrentMap<ThreadId, Worker> workers = new ConcurrentHashMap<>();
    private final Set<ThreadId> attending = ConcurrentHashMap.newKeySet();
    /** Due threads that this replica cannot serve, with the time at which to look again. */
    private final ConcurrentMap<ThreadId, Long> leftToOthers = new ConcurrentHashMap<>();

    private volatile boolean draining;

    /** What the engine reaches the world through. */
    public record Outside(Function<Agent, Model> models, Courier courier, Observer observer, Traces traces) {
        public Outside(Function<Agent, Model> models, Courier courier, Observer observer) {
            this(models, courier, observer, Traces.WITHOUT_MESSAGES);
        }
    }

    public Engine(Ledger ledger, Agents agents, Outside outside, Tasks tasks, Duration leaseTime, Capacity capacity) {
        this.ledger = ledger;
        this.agents = agents;
        this.models = outside.models();
        this.observer = outside.observer();
        this.traces = outside.traces();
        this.outbox = new Outbox(ledger, outside.courier());
        this.tasks = tasks;
        this.leaseTime = leaseTime;
        this.capacity = capacity;
    }

    @Override
    public <T> T withRoom(Supplier<T> accept) {
        return capacity.whileAccepting(accept);
    }

    @Override
    public void requireAccepting() {
        if (draining)
            throw Refusal.unavailable("shutting_down", "This server is shutting down. Send the request again.");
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
        var batches = new Batches(ledger, thread, agent.agent().version(), leaseTime, tasks.newLock());
        var worker = new Worker(ledger, tasks, thread.id().id(turn.number()), batches);
        // One that is replaced has lost its claim, and stops at its next write or wake-up.
        Worker replaced = workers.put(thread.id(), worker);
        if (replaced != null) replaced.stop();
        Function<ThreadView, Optional<Worker.Job>> job = view ->
                batches.claim().isHeldIn(view) ? Optional.of(job(view, run, agent, credentials)) : Optional.empty();
        capacity.join();
        worker.start(() -> ledger.readFrom(thread, job), capacity, () -> {
            workers.remove(thread.id(), worker);
            capacity.leave();
        });
    }

    private Worker.Job job(ThreadView thread, Run run, CompiledAgent agent, Credentials credentials) {
        List<Message> history = thread.history(thread.head().messages());
        var reasoning = new Reasoning();
        thread.messages(0, thread.head().messages())
                .forEach(stored -> reasoning.put(stored.message(), stored.reasoning()));
        Observer.Pass observed = observer.begin(thread, agent.agent());
        Owner owner = thread.origin().owner();
        String starter = thread.turn(run.number()).source().principal();
        var requester = new Requester(starter, starter.equals(owner.principal()) ? owner.user() : "");
        var surroundings = new PassInput.Surroundings(
                agents::find, models.andThen(observed::around), credentials, requester, traces);
        return new Worker.Job(
                agent,
                observed,
                new PassInput(
                        thread.id().id(run.number()).toString(),
                        run.checkpoint(),
                        history,
                        reasoning,
                        run.callerOptions(),
                        surroundings.models().apply(agent.agent()),
                        surroundings));
    }

    public int running() {
        return workers.size();
    }

    public void tick() {
        long now = ledger.now();
        workers.values().forEach(worker -> worker.tick(now));
    }

    /** Attends to threads that are due. Returns true if there may be more. */
    public boolean poll() {
        if (draining) return false;
        long now = ledger.now();
        leftToOthers.forEach((id, until) -> {
            // With no others, what recover() could not claim must not wait for its lease to run out.
            if (until <= now && leftToOthers.remove(id, until) && ledger.exclusive()) attendInBackground(id);
        });
        int limit = DUE_PER_POLL + leftToOthers.size();
        List<ThreadId> due = ledger.due(limit);
        due.stream().filter(id -> !leftToOthers.containsKey(id)).forEach(this::attendInBackground);
        return due.size() == limit;
    }

    /** On a store that no other process can have open, whatever is running was cut short. It goes on at once. */
    public void recover() {
        if (!ledger.exclusive()) return;
        var running = new Index.Query(
                Optional.empty(),
                List.of(Optional.of(RunStatus.RUNNING.label()), Optional.empty()),
                null,
                false,
                Integer.MAX_VALUE);
        ledger.search(index -> index.runs(running)).forEach(run -> attendInBackground(run.thread()));
    }

    private void attendInBackground(ThreadId id) {
        if (!attending.add(id)) return;
        var _ = tasks.start(() -> {
            try {
                ThreadView thread = attend(id);
                if (thread.hasNotices()) outbox.deliver(id);
            } catch (Refusal | InterruptedException unavailable) {
                leftToOthers.put(id, ledger.now() + leaseTime.toMillis() / 10);
            } catch (RuntimeException e) {
                LOG.error("The thread {} is due and cannot be served: {}", id, Traces.withoutMessages(e));
                leave(id);
            }
        });
    }

    private ThreadView attend(ThreadId id) {
        try {
            Ledger.Changed<Claimed> changed = ledger.change(id, List.of(), this::attend);
            if (changed.result() == Claimed.FROM_THE_DEAD) observer.tookOver();
            if (changed.result() != Claimed.NOTHING) launch(changed.thread(), Credentials.NONE);
            return changed.thread();
        } finally {
            attending.remove(id);
        }
    }

    private enum Claimed {
        NOTHING,
        UNHELD,
        FROM_THE_DEAD
    }

    private Claimed attend(ThreadDraft thread) {
        boolean idle =
                !thread.hasNotices() && (!thread.exists() || thread.status().hasEnded());
        if (idle) {
            if (ledger.policy().expiresAt(thread) <= thread.now()) thread.delete();
            else if (thread.exists()) thread.reschedule();
            return Claimed.NOTHING;
        }
        if (thread.status() == RunStatus.INTERRUPTED) Turns.expire(thread);
        Lease lease = thread.latestTurn().map(Turn::lease).orElse(null);
        if (lease == null || !isFree(lease, thread.now()) || workers.containsKey(thread.id()) || !claim(thread))
            return Claimed.NOTHING;
        return lease.holder() == null ? Claimed.UNHELD : Claimed.FROM_THE_DEAD;
    }

    private boolean isFree(Lease lease, long now) {
        return lease.until() <= now || (ledger.exclusive() && !name.equals(lease.holder()));
    }

    private boolean claim(ThreadDraft thread) {
        Run run = thread.run();
        Optional<String> obstacle =
                agents.of(run).map(agent -> agents.misfit(agent, run)).orElse(Optional.of("it is not installed"));
        if (obstacle.isPresent()) {
            LOG.warn(
                    "Run {} is left to a server with version {} of {}. Here, {}.",
                    thread.id().id(run.number()),
                    run.position().agentVersion(),
                    run.agent(),
                    obstacle.get());
            leave(thread.id());
            return false;
        }
        if (capacity.isFull()) {
            // Passed over for a moment, so that turns which must wait do not hide the deadlines and notices behind
            // them.
            leftToOthers.put(thread.id(), thread.now() + WHEN_FULL.toMillis());
            return false;
        }
        return !draining && Work.takeOver(thread, name, leaseTime);
    }

    private void leave(ThreadId id) {
        leftToOthers.put(id, ledger.now() + LEFT_FOR.toMillis());
    }

    /** From now on no turn is accepted or claimed. Those that are running go on. */
    public void beginDrain() {
        draining = true;
    }

    public boolean isDraining() {
        return draining;
    }

    /** A way to hand back each turn that is still running. */
    public List<Runnable> handBacks() {
        return workers.values().stream()
                .<Runnable>map(worker -> worker::handBack)
                .toList();
    }
}
