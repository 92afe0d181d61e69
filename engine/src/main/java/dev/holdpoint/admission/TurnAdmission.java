package dev.holdpoint.admission;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Begins turns: applies the limits, checks the idempotency key, commits, and hands the turn straight to a worker. */
public final class TurnAdmission {

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final Workers workers;
    private final RateLimits rateLimits;
    private final AdmissionQueue queue;

    /**
     * The turn that a request began or joined.
     *
     * @param repeated true if an earlier request with the same key began it
     * @param status the turn's. It is not RUNNING after a vote or a signal that left the run paused
     */
    public record Accepted(Id run, Id turn, String agent, long at, boolean repeated, RunStatus status) {
        /** Whether the request left the run paused. A repeat gets the reply that a request which began a turn does. */
        public boolean stillPaused() {
            return !repeated && status.isPaused();
        }
    }

    public TurnAdmission(ThreadRepository repository, AgentRegistry agents, Workers workers, RateLimits rateLimits) {
        this.rateLimits = rateLimits;
        this.queue = new AdmissionQueue(repository::now, Duration.ofMillis(500));
        this.repository = repository;
        this.agents = agents;
        this.workers = workers;
    }

    /** What a transition came to: an accepted turn, or the way to begin it on a new thread. */
    private record Attempt(@Nullable Accepted accepted, boolean began, TurnRequest.@Nullable Transition onNewThread) {}

    /** Returns once the turn is stored. By then a worker has it, or it waits for one. */
    public Accepted admit(TurnRequest request) {
        Caller caller = request.caller();
        var receipts = new Receipts(caller, request.idempotency());
        String principal = caller.owner().principal();
        var permits = new Permits();
        try {
            if (request.queued() && !(queue.isBusy() && isPaused(request.thread())))
                permits.add(queue.enter(principal));
            Optional<Accepted> earlier = receipts.find(repository)
                    .flatMap(turn -> repository
                            .change(turn.thread(), receipts.docs(), thread -> repeated(thread, receipts))
                            .result());
            if (earlier.isPresent()) return earlier.get();
            Optional<Permit> place = workers.reserve(principal);
            place.ifPresent(permits::add);
            rateLimits.chargeTurn(repository, caller, permits);

            ThreadRepository.Changed<Attempt> changed =
                    commit(request.thread(), request, request.transition(), receipts, place.isPresent());
            TurnRequest.Transition onNewThread = changed.result().onNewThread();
            if (onNewThread != null) changed = commit(null, request, onNewThread, receipts, place.isPresent());

            Accepted accepted = requireNonNull(changed.result().accepted());
            if (changed.result().began()) workers.launch(changed.thread(), usableIn(changed.thread(), caller));
            return accepted;
        } catch (RequestException refusal) {
            throw permits.refuse(refusal);
        } finally {
            permits.close();
        }
    }

    /** A message to a paused thread is an answer, which must not wait behind new work. */
    private boolean isPaused(@Nullable ThreadId id) {
        return id != null
                && repository.read(
                        id, List.of(), thread -> thread.exists() && thread.status() == RunStatus.INTERRUPTED);
    }

    /** For a write that starts no turn. */
    public <T> T admitWrite(Caller caller, Supplier<T> write) {
        var permits = new Permits();
        try {
            rateLimits.chargeWrite(repository, caller, permits);
            return write.get();
        } catch (RequestException refusal) {
            throw permits.refuse(refusal);
        } finally {
            permits.close();
        }
    }

    private ThreadRepository.Changed<Attempt> commit(
            @Nullable ThreadId id,
            TurnRequest request,
            TurnRequest.Transition transition,
            Receipts receipts,
            boolean hasPlace) {
        Function<ThreadDraft, Attempt> attempt = thread -> attempt(thread, transition, receipts, hasPlace);
        return id == null
                ? repository.create(receipts.newThread(), attempt)
                : repository.change(id, request.prefetch(), attempt);
    }

    /** Only a new run needs a place. A run that was acknowledged always goes on, if need be after a wait in the store. */
    private static Attempt attempt(
            ThreadDraft thread, TurnRequest.Transition transition, Receipts receipts, boolean hasPlace) {
        Optional<Accepted> repeated = repeated(thread, receipts);
        if (repeated.isPresent()) return new Attempt(repeated.get(), false, null);
        Optional<Integer> before = thread.exists() ? thread.latestTurn().map(Turn::number) : Optional.empty();
        thread.actFor(receipts.caller());
        Optional<TurnRequest.Transition> onNewThread = transition.apply(thread);
        if (onNewThread.isPresent()) return new Attempt(null, false, onNewThread.get());
        boolean began = !before.equals(Optional.of(thread.turn().number()));
        if (!hasPlace && began && thread.turn().number() == thread.turn().run()) {
            throw RequestException.unavailable(
                    "overloaded",
                    "This server is at its limit of runs in flight (HOLDPOINT_MAX_RUNS and HOLDPOINT_MAX_QUEUED). Try again shortly.");
        }
        Accepted accepted = accepted(thread, thread.turn(), false);
        receipts.caller().requireMayUse(accepted.agent());
        receipts.store(thread);
        thread.replicate();
        return new Attempt(accepted, began, null);
    }

    private static Optional<Accepted> repeated(ThreadDraft thread, Receipts receipts) {
        return receipts.repeatedTurn(thread).map(turn -> accepted(thread, turn, true));
    }

    public Lease leaseForNewRun(ThreadDraft thread) {
        return workers.lease(thread.now());
    }

    /** For input whose sender may never try again. If this server cannot go on with the run, the turn is left for one that can. */
    public Lease leaseIfAble(ThreadDraft thread, Run run) {
        return agents.of(run)
                        .filter(agent ->
                                agents.incompatibility(agent, thread, run).isEmpty())
                        .isPresent()
                ? workers.lease(thread.now())
                : Lease.unclaimed(thread.now());
    }

    /** Refuses to go on with a run that this version of its agent, or of a delegate, would misread. */
    public Lease leaseToContinue(ThreadDraft thread, Run run) {
        Optional<CompiledAgent> agent = agents.of(run);
        if (agent.isEmpty() && !repository.exclusive()) return Lease.unclaimed(thread.now());
        String version = run.position().agentVersion();
        CompiledAgent ours = agent.orElseThrow(() -> RequestException.conflict(
                "agent_missing",
                "This run needs version " + version + " of " + run.agent()
                        + ", which this server does not have. The run is unchanged."));
        agents.incompatibility(ours, thread, run).ifPresent(reason -> {
            throw RequestException.conflict(
                    "agent_changed",
                    "This run was left by version " + version + " of " + run.agent()
                            + ". Version " + ours.agent().version() + " cannot go on with it: " + reason
                            + ". The run is unchanged, so roll back to finish it, or cancel it.");
        });
        return workers.lease(thread.now());
    }

    private static Accepted accepted(ThreadView thread, Turn turn, boolean repeated) {
        return new Accepted(
                thread.id().id(turn.run()),
                thread.id().id(turn.number()),
                thread.runOf(turn).agent(),
                turn.startedAt(),
                repeated,
                turn.status());
    }

    /** An approver's token must never act in the owner's run, nor the owner's in a run that an admin started on their thread. */
    private Credentials usableIn(ThreadView known, Caller caller) {
        if (!caller.owner().equals(known.origin().owner())) return Credentials.NONE;
        if (caller.credentials().userToken().isEmpty()) return caller.credentials();
        int run = known.latestTurn().orElseThrow().run();
        String starter =
                repository.readFrom(known, thread -> thread.turn(run).source().principal());
        return starter.equals(caller.owner().principal()) ? caller.credentials() : Credentials.NONE;
    }

    /** Turns an agent's InvalidInputException into an error that names the request's own field. */
    public static <T> T checkingInput(UnaryOperator<String> fieldOfInput, Supplier<T> read) {
        try {
            return read.get();
        } catch (InvalidInputException e) {
            throw RequestException.invalid(fieldOfInput.apply(e.input()), e.getMessage() + ".");
        }
    }
}
