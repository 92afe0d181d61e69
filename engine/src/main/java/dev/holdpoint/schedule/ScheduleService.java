package dev.holdpoint.schedule;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.Listing;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.service.RunService;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ScheduleState;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import dev.holdpoint.transition.CallerTransitions;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Commands and queries on schedules. A caller sees their own, and an admin everyone's. */
public final class ScheduleService {
    /** For one principal, with all of its end users, since a caller can invent those. */
    public static final int MAX_PER_OWNER = 1_000;

    private static final Duration CLAIM_POLL = Duration.ofMillis(50);

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final RunService runs;

    /** A schedule as it stands. */
    public record Summary(ThreadId id, Owner owner, long createdAt, Schedule schedule, ScheduleState state) {
        static Summary of(ThreadView stored) {
            return new Summary(
                    stored.id(),
                    stored.origin().owner(),
                    stored.origin().createdAt(),
                    stored.get(Doc.SCHEDULE),
                    ScheduleTransitions.state(stored));
        }
    }

    public ScheduleService(ThreadRepository repository, AgentRegistry agents, RunService runs) {
        this.repository = repository;
        this.agents = agents;
        this.runs = runs;
    }

    /** Refuses now any input that a run would refuse at every tick. */
    public Summary create(
            Caller caller,
            String agentName,
            ObjectNode input,
            ObjectNode metadata,
            Timing timing,
            @Nullable Idempotency idempotency) {
        CallerTransitions.NewRun trial = runs.newRun(agentName, input, metadata);
        var schedule = new Schedule(
                trial.agent().name(),
                (ObjectNode) Json.mapText(input, trial.agent().agent()::clean),
                trial.metadata().values(),
                timing,
                null,
                idempotency == null ? null : idempotency.fingerprint());
        ThreadId id =
                idempotency == null ? ThreadId.random() : ThreadId.named(caller.owner(), "SCHEDULE", idempotency.key());
        long count = repository.search(index -> index.schedulesOf(caller.owner().principal()));
        return repository
                .change(id, ScheduleTransitions.DOCS, stored -> {
                    if (stored.isSchedule()) repeat(stored, schedule);
                    else if (count < MAX_PER_OWNER) ScheduleTransitions.create(stored, caller.owner(), schedule);
                    else
                        throw RequestException.conflict(
                                "too_many_schedules",
                                "An owner can have at most " + MAX_PER_OWNER + " schedules. Delete one first.");
                    stored.replicate();
                    return Summary.of(stored);
                })
                .result();
    }

    private static void repeat(ThreadDraft stored, Schedule asked) {
        if (!Objects.equals(stored.get(Doc.SCHEDULE).fingerprint(), asked.fingerprint()))
            throw RequestException.conflict(
                    "idempotency_key_reused", "This Idempotency-Key was used for a different request.");
        // The first request may have failed for want of replicas, so this one waits for them in its place.
        stored.reschedule();
    }

    public Summary get(Caller caller, ThreadId id) {
        return repository.read(id, ScheduleTransitions.DOCS, stored -> {
            requireVisible(stored, caller);
            return Summary.of(stored);
        });
    }

    /** Newest first. */
    public Page<Summary> list(Caller caller, Optional<String> agent, @Nullable Id after, int limit) {
        String position = after == null
                ? null
                : repository.read(after.thread(), List.of(), stored -> {
                    if (!isVisible(stored, caller))
                        throw RequestException.invalid(
                                "after", "after must be the id of a schedule that still exists.");
                    return Index.position(
                            stored.origin().createdAt(), stored.id().id(0));
                });
        var query = new Index.Query(
                caller.isAdmin() ? Optional.empty() : Optional.of(caller.owner()),
                List.of(Optional.empty(), agent),
                position,
                true,
                limit);
        return Listing.page(
                repository,
                Index.Kind.SCHEDULES,
                query,
                _ -> Doc.SCHEDULE,
                (stored, _) -> isVisible(stored, caller) ? Optional.of(Summary.of(stored)) : Optional.empty());
    }

    public Summary pause(Caller caller, ThreadId id) {
        return change(caller, id, ScheduleTransitions::pause);
    }

    public Summary resume(Caller caller, ThreadId id) {
        return change(caller, id, ScheduleTransitions::resume);
    }

    private Summary change(Caller caller, ThreadId id, Consumer<ThreadDraft> transition) {
        return repository
                .change(id, ScheduleTransitions.DOCS, stored -> {
                    requireVisible(stored, caller);
                    transition.accept(stored);
                    stored.replicate();
                    return Summary.of(stored);
                })
                .result();
    }

    /** The runs that it has started are left as they are. */
    public void delete(Caller caller, ThreadId id) {
        var _ = repository.change(id, List.of(), stored -> {
            requireVisible(stored, caller);
            if (agents.declaredSchedules().containsKey(id))
                throw RequestException.conflict(
                        "schedule_declared",
                        "This schedule is declared in its agent's file, and would come back. Remove it there, or pause it.");
            stored.delete();
            return true;
        });
    }

    /**
     * Deletes the selected owners' schedules, even damaged ones, and returns how many there were. It checks no access, and
     * leaves declared ones, which would come back. It returns once a tick that was claimed has had its time to start a run.
     */
    public int deleteAllOf(OwnerSelector owners) throws InterruptedException {
        var query = Index.Query.allOf(owners);
        List<ThreadId> ids = repository.search(index -> index.list(Index.Kind.SCHEDULES, query)).stream()
                .map(Id::thread)
                .filter(id -> !agents.declaredSchedules().containsKey(id))
                .toList();
        boolean claimed = false;
        for (ThreadId id : ids) claimed |= erase(id);
        long until = repository.now() + ScheduleRunner.CLAIM_TIME.toMillis();
        while (claimed && repository.now() < until) Thread.sleep(CLAIM_POLL);
        return ids.size();
    }

    /** Returns whether a tick was claimed. */
    private boolean erase(ThreadId id) {
        try {
            return repository
                    .change(id, List.of(Doc.SCHEDULE_STATE), stored -> {
                        if (!stored.isSchedule()) return false;
                        boolean claimed = ScheduleTransitions.state(stored).claimedUntil() != null;
                        stored.delete();
                        return claimed;
                    })
                    .result();
        } catch (DamagedThreadException _) {
            repository.deleteDamaged(id);
            return false;
        }
    }

    private static boolean isVisible(ThreadView stored, Caller caller) {
        return stored.isSchedule() && caller.sees(stored.origin().owner());
    }

    private static void requireVisible(ThreadView stored, Caller caller) {
        if (!isVisible(stored, caller)) throw RequestException.notFound("schedule");
    }
}
