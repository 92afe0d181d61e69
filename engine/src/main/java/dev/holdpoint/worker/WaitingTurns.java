package dev.holdpoint.worker;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.WorkerTransitions;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns that wait unclaimed in the store. Each is claimed and started once {@link Capacity} has room for it. */
final class WaitingTurns {
    private static final Logger LOG = LoggerFactory.getLogger(WaitingTurns.class);
    private static final long RECHECK_MILLIS = 2_000;

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final Observer observer;
    private final Tasks tasks;
    private final Capacity capacity;
    private final RunningTurns running;
    private final SkippedThreads skipped;

    /** The waiting turns that have a caller's credentials. Those are never stored, so such a turn is kept for this replica. */
    private final ConcurrentMap<ThreadId, Held> credentialsOf = new ConcurrentHashMap<>();

    private volatile boolean stopped;

    private record Held(int turn, Credentials credentials) {}

    WaitingTurns(
            ThreadRepository repository,
            AgentRegistry agents,
            Observer observer,
            Tasks tasks,
            Capacity capacity,
            RunningTurns running,
            SkippedThreads skipped) {
        this.repository = repository;
        this.agents = agents;
        this.observer = observer;
        this.tasks = tasks;
        this.capacity = capacity;
        this.running = running;
        this.skipped = skipped;
    }

    /** Gives up the lease on a turn that does not fit yet. */
    void defer(ThreadView thread, Demand demand, Credentials credentials) {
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

    void enqueue(Demand demand, Credentials credentials) {
        // A waiting turn is due, so it is skipped, or such turns would fill each poll and delay deadlines.
        skipped.skipUntil(demand.thread(), recheckAt());
        capacity.enqueue(demand, slot -> {
            var _ = tasks.start(() -> claim(demand, credentials, slot));
        });
    }

    /** Waiting turns are read again in case they were cancelled or taken elsewhere, at most a thousand in a second. */
    private long recheckAt() {
        return repository.now() + RECHECK_MILLIS + capacity.waiting();
    }

    private long keptUntil() {
        return recheckAt() + running.leaseTime().toMillis();
    }

    /** If the thread's turn waits with credentials that only this replica has, keeps it from the others for longer. */
    boolean extendHold(ThreadDraft thread) {
        if (heldFor(thread).isEmpty() || !isUnclaimed(thread)) return false;
        WorkerTransitions.postpone(thread, keptUntil());
        return true;
    }

    /** Stops waiting for a turn that has ended, or that a replica has claimed. */
    void forgetIfClaimed(ThreadView thread) {
        if (thread.exists() && isUnclaimed(thread)) return;
        capacity.withdraw(thread.id());
        credentialsOf.remove(thread.id());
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

    boolean isClaimable(ThreadDraft thread) {
        Lease lease = thread.exists() ? thread.latestTurn().map(Turn::lease).orElse(null) : null;
        return lease != null
                && !running.contains(thread.id())
                && (lease.until() <= thread.now()
                        || (repository.exclusive() && !running.holder().equals(lease.holder()))
                        || (lease.holder() == null && heldFor(thread).isPresent()));
    }

    /** Claims a turn for which there is now room, and starts its worker. */
    private void claim(Demand demand, Credentials credentials, Slot slot) {
        ThreadId id = demand.thread();
        skipped.remove(id);
        boolean started = skipped.serve(id, () -> {
            ThreadRepository.Changed<Optional<Lease>> changed =
                    repository.change(id, List.of(), thread -> claim(thread, demand));
            Optional<Credentials> held = changed.result().flatMap(_ -> heldFor(changed.thread()));
            credentialsOf.computeIfPresent(id, (_, kept) -> kept.turn() == demand.turn() ? null : kept);
            if (changed.result().isEmpty()) return false;
            if (changed.result().get().holder() != null) observer.tookOver();
            running.start(changed.thread(), held.orElse(credentials), slot);
            return true;
        });
        if (!started) slot.close();
    }

    /** Returns the lease that the claim replaced, or empty if the turn was not claimed. */
    private Optional<Lease> claim(ThreadDraft thread, Demand demand) {
        if (stopped || !isClaimable(thread) || thread.turn().number() != demand.turn()) return Optional.empty();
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
            skipped.skip(thread.id());
            return Optional.empty();
        }
        Optional<Lease> replaced = Optional.ofNullable(thread.turn().lease());
        return WorkerTransitions.takeOver(thread, running.holder(), running.leaseTime()) ? replaced : Optional.empty();
    }

    void stopClaiming() {
        stopped = true;
    }

    boolean hasStoppedClaiming() {
        return stopped;
    }
}
