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
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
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

    /** {@code repeated} is true if an earlier request with the same key began the turn. */
    public record Accepted(Id run, Id turn, String agent, long at, boolean repeated) {}

    public TurnAdmission(ThreadRepository repository, AgentRegistry agents, Workers workers, RateLimits rateLimits) {
        this.rateLimits = rateLimits;
        this.queue = new AdmissionQueue(repository::now, Duration.ofMillis(500));
        this.repository = repository;
        this.agents = agents;
        this.workers = workers;
    }

    /** What a transition came to: an accepted turn, or the way to begin it on a new thread. */
    private record Attempt(@Nullable Accepted accepted, TurnRequest.@Nullable Transition onNewThread) {}

    /** Returns once the turn is stored. If this replica holds its lease, a worker has it by then. */
    public Accepted admit(TurnRequest request) {
        Caller caller = request.caller();
        var receipts = new Receipts(caller, request.idempotency());
        var permits = new Permits();
        try {
            if (request.queued()) permits.add(queue.enter());
            Optional<Accepted> earlier = receipts.find(repository)
                    .flatMap(turn -> repository
                            .change(turn.thread(), receipts.docs(), thread -> repeated(thread, receipts))
                            .result());
            if (earlier.isPresent()) return earlier.get();
            permits.add(workers.reserve());
            rateLimits.chargeTurn(repository, caller, permits);

            ThreadRepository.Changed<Attempt> changed =
                    commit(request.thread(), request, request.transition(), receipts);
            TurnRequest.Transition onNewThread = changed.result().onNewThread();
            if (onNewThread != null) changed = commit(null, request, onNewThread, receipts);

            Accepted accepted = requireNonNull(changed.result().accepted());
            if (!accepted.repeated()) workers.launch(changed.thread(), usableIn(changed.thread(), caller));
            return accepted;
        } catch (RequestException refusal) {
            throw permits.refuse(refusal);
        } finally {
            permits.close();
        }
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
            @Nullable ThreadId id, TurnRequest request, TurnRequest.Transition transition, Receipts receipts) {
        Function<ThreadDraft, Attempt> attempt = thread -> attempt(thread, transition, receipts);
        return id == null
                ? repository.create(receipts.newThread(), attempt)
                : repository.change(id, request.prefetch(), attempt);
    }

    private static Attempt attempt(ThreadDraft thread, TurnRequest.Transition transition, Receipts receipts) {
        Optional<Accepted> repeated = repeated(thread, receipts);
        if (repeated.isPresent()) return new Attempt(repeated.get(), null);
        thread.actFor(receipts.caller());
        Optional<TurnRequest.Transition> onNewThread = transition.apply(thread);
        if (onNewThread.isPresent()) return new Attempt(null, onNewThread.get());
        Accepted accepted = accepted(thread, thread.turn(), false);
        receipts.caller().requireMayUse(accepted.agent());
        receipts.store(thread);
        thread.replicate();
        return new Attempt(accepted, null);
    }

    private static Optional<Accepted> repeated(ThreadDraft thread, Receipts receipts) {
        return receipts.repeatedTurn(thread).map(turn -> accepted(thread, turn, true));
    }

    public Lease leaseForNewRun(ThreadDraft thread) {
        return workers.lease(thread.now());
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
        agents.incompatibility(ours, run).ifPresent(reason -> {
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
                repeated);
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
