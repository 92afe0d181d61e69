package dev.holdpoint.admission;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.Receipt;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Accepts turns: checks the idempotency key, commits, and hands the turn to a worker with no queue between. */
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

    /** Runs a transition that begins a turn, on a thread that most likely exists. */
    public Accepted accept(
            Caller caller,
            @Nullable Idempotency idempotency,
            ThreadId id,
            List<? extends Doc<?>> prefetch,
            Consumer<ThreadDraft> begin) {
        return earlier(caller, idempotency)
                .orElseGet(() ->
                        admitted(caller, () -> repository.change(id, prefetch, once(caller, idempotency, begin))));
    }

    /** The same, on a new thread. */
    public Accepted acceptNew(Caller caller, @Nullable Idempotency idempotency, Consumer<ThreadDraft> begin) {
        return inLine(() -> earlier(caller, idempotency)
                .orElseGet(() -> admitted(caller, () -> create(caller, idempotency, begin))));
    }

    /** For new work. What carries on a run that was accepted goes straight in. */
    public Accepted inLine(Supplier<Accepted> accept) {
        return queue.pass(accept);
    }

    /** On a new thread, for a request that {@link #accept} has counted already. */
    public Accepted acceptInstead(Caller caller, @Nullable Idempotency idempotency, Consumer<ThreadDraft> begin) {
        return workers.withRoom(() -> launched(caller, create(caller, idempotency, begin)));
    }

    /** Requests with one key all choose the same thread, so that only one of them can make it. */
    private ThreadRepository.Changed<Accepted> create(
            Caller caller, @Nullable Idempotency idempotency, Consumer<ThreadDraft> begin) {
        return repository.create(
                idempotency == null
                        ? ThreadId.random()
                        : name(caller, idempotency).thread(),
                once(caller, idempotency, begin));
    }

    private Accepted admitted(Caller caller, Supplier<ThreadRepository.Changed<Accepted>> commit) {
        return workers.withRoom(() -> launched(caller, rateLimits.forTurn(repository, caller, commit)));
    }

    /** For a write that starts no turn. */
    public <T> T allowing(Caller caller, Supplier<T> write) {
        return rateLimits.forWrite(repository, caller, write);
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
        agents.misfit(ours, run).ifPresent(reason -> {
            throw RequestException.conflict(
                    "agent_changed",
                    "This run was left by version " + version + " of " + run.agent()
                            + ". Version " + ours.agent().version() + " cannot go on with it: " + reason
                            + ". The run is unchanged, so roll back to finish it, or cancel it.");
        });
        return workers.lease(thread.now());
    }

    /** Finds a key's earlier use on any thread. Uses that race on one thread are caught by {@link #once}. */
    private Optional<Accepted> earlier(Caller caller, @Nullable Idempotency idempotency) {
        if (idempotency == null) return Optional.empty();
        return repository
                .search(index -> index.find(name(caller, idempotency)).stream().findFirst())
                .flatMap(turn -> repository
                        .change(
                                turn.thread(),
                                List.of(receipt(caller, idempotency)),
                                thread -> repeated(thread, caller, idempotency))
                        .result());
    }

    private static Function<ThreadDraft, Accepted> once(
            Caller caller, @Nullable Idempotency idempotency, Consumer<ThreadDraft> begin) {
        return thread -> {
            Optional<Accepted> repeated =
                    idempotency == null ? Optional.empty() : repeated(thread, caller, idempotency);
            if (repeated.isPresent()) return repeated.get();
            thread.actFor(caller);
            begin.accept(thread);
            thread.replicate();
            Accepted accepted = accepted(thread, thread.turn(), false);
            caller.requireMayUse(accepted.agent());
            if (idempotency != null) {
                thread.put(
                        receipt(caller, idempotency),
                        new Receipt(idempotency.fingerprint(), thread.turn().number()));
                thread.index(name(caller, idempotency).entries(accepted.turn()));
            }
            return accepted;
        };
    }

    private static Optional<Accepted> repeated(ThreadDraft thread, Caller caller, Idempotency idempotency) {
        return thread.find(receipt(caller, idempotency)).map(receipt -> {
            if (!receipt.fingerprint().equals(idempotency.fingerprint())) {
                throw RequestException.conflict(
                        "idempotency_key_reused",
                        "This Idempotency-Key or response id was used for a different request.");
            }
            // The first request may have failed for want of replicas, and this one is acknowledged in its place.
            thread.reschedule();
            thread.replicate();
            return accepted(thread, thread.turn(receipt.turn()), true);
        });
    }

    private static Doc<Receipt> receipt(Caller caller, Idempotency idempotency) {
        return Doc.receipt(name(caller, idempotency).thread().key());
    }

    private static LookupKey name(Caller caller, Idempotency idempotency) {
        return new LookupKey(caller.owner(), LookupKey.Kind.IDEMPOTENCY_KEY, idempotency.key());
    }

    private static Accepted accepted(ThreadView thread, Turn turn, boolean repeated) {
        return new Accepted(
                thread.id().id(turn.run()),
                thread.id().id(turn.number()),
                thread.runOf(turn).agent(),
                turn.startedAt(),
                repeated);
    }

    private Accepted launched(Caller caller, ThreadRepository.Changed<Accepted> changed) {
        if (!changed.result().repeated()) workers.launch(changed.thread(), usableIn(changed.thread(), caller));
        return changed.result();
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

    /** An agent's complaint about its input, as a refusal of the field that held it. */
    public static <T> T checkingInput(UnaryOperator<String> fieldOfInput, Supplier<T> read) {
        try {
            return read.get();
        } catch (InvalidInputException e) {
            throw RequestException.invalid(fieldOfInput.apply(e.input()), e.getMessage() + ".");
        }
    }
}
