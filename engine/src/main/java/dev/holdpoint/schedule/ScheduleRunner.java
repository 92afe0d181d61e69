package dev.holdpoint.schedule;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.registry.DeclaredSchedule;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.service.RunService;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ScheduleState;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Trace;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts the run of a schedule's due tick. No commit spans a schedule and a thread, so it takes three: the tick is claimed,
 * its run is started under the idempotency key (schedule, tick), and the run is recorded. If a replica dies between them,
 * another repeats the last two when the claim runs out.
 */
public final class ScheduleRunner {
    private static final Logger LOG = LoggerFactory.getLogger(ScheduleRunner.class);
    static final Duration CLAIM_TIME = Duration.ofSeconds(3);

    /** How long a replica that cannot start a tick waits for another to, before it records that the tick is delayed. */
    private static final Duration LEFT_TO_OTHERS = Duration.ofSeconds(30);

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final RunService runs;

    public ScheduleRunner(ThreadRepository repository, AgentRegistry agents, RunService runs) {
        this.repository = repository;
        this.agents = agents;
        this.runs = runs;
    }

    /** Handles the schedule's tick, if one is due. Returns false if the tick is left for another replica. */
    public boolean tick(ThreadId id) {
        Optional<ScheduleService.Summary> found = repository.read(
                id,
                ScheduleTransitions.DOCS,
                stored -> stored.isSchedule() ? Optional.of(ScheduleService.Summary.of(stored)) : Optional.empty());
        if (found.flatMap(summary -> summary.state().dueAt())
                .filter(time -> time <= repository.now())
                .isEmpty()) return true;
        ScheduleService.Summary due = found.orElseThrow();
        long tick = requireNonNull(due.state().nextAt());
        Optional<ScheduleState.Problem> obstacle = obstacle(due, tick);
        if (obstacle.isPresent()) {
            boolean noOtherWill = repository.exclusive() || repository.now() - tick >= LEFT_TO_OTHERS.toMillis();
            if (noOtherWill && !obstacle.get().equals(due.state().problem())) {
                LOG.warn("The schedule {} is due. {}", id, obstacle.get().message());
                var _ = changeIfUnchanged(
                        due,
                        stored -> ScheduleTransitions.update(stored, due.state().with(obstacle.get())));
            }
            return false;
        }
        ScheduleState.LastRun last = due.state().lastRun();
        // A tick that was claimed may have its run already, so it is never skipped.
        if (due.state().claimedUntil() == null && last != null && isRunning(last.run())) {
            var skip = new ScheduleState.Problem(
                    tick, ScheduleState.Outcome.SKIPPED, "still_running", "The last run was still running.");
            var _ = changeIfUnchanged(due, stored -> ScheduleTransitions.passOver(stored, skip));
        } else if (changeIfUnchanged(
                due,
                stored -> ScheduleTransitions.update(
                        stored, due.state().withClaimUntil(stored.now() + CLAIM_TIME.toMillis())))) {
            Consumer<ThreadDraft> outcome = start(due, tick);
            var _ = repository.change(id, ScheduleTransitions.DOCS, stored -> {
                if (stored.isSchedule()) outcome.accept(stored);
                return true;
            });
        }
        return true;
    }

    private Optional<ScheduleState.Problem> obstacle(ScheduleService.Summary due, long tick) {
        Schedule schedule = due.schedule();
        if (agents.find(schedule.agent()).isEmpty())
            return Optional.of(
                    delay(tick, "agent_missing", "It waits for a server that has the agent " + schedule.agent() + "."));
        DeclaredSchedule ours = agents.declaredSchedules().get(due.id());
        if (schedule.declaredAs() != null
                && (ours == null || !Objects.equals(ours.schedule().fingerprint(), schedule.fingerprint())))
            return Optional.of(delay(
                    tick,
                    "agent_changed",
                    "It waits for a server whose file for " + schedule.agent() + " declares it in this form."));
        return Optional.empty();
    }

    private boolean isRunning(Id id) {
        return repository
                .readOrSkip(
                        id.thread(),
                        List.of(Doc.run(id.number())),
                        thread -> thread.exists()
                                ? thread.findRunOutline(id.number())
                                        .map(run -> thread.turn(run.lastTurn()).status())
                                : Optional.empty())
                .equals(Optional.of(RunStatus.RUNNING));
    }

    /** Returns false, and changes nothing, if a caller or another replica has changed the schedule since it was read. */
    private boolean changeIfUnchanged(ScheduleService.Summary read, Consumer<ThreadDraft> transition) {
        return repository
                .change(read.id(), ScheduleTransitions.DOCS, stored -> {
                    boolean unchanged = stored.isSchedule()
                            && ScheduleTransitions.state(stored).equals(read.state());
                    if (unchanged) transition.accept(stored);
                    return unchanged;
                })
                .result();
    }

    /** Starts the tick's run, or finds it, and returns the transition that records what came of that. */
    private Consumer<ThreadDraft> start(ScheduleService.Summary due, long tick) {
        Schedule schedule = due.schedule();
        // A run's limits and rules depend only on its owner, so the creator's role and credentials are not kept.
        var owner = new Caller(
                due.owner(), "schedule", Caller.Role.USER, Membership.NONE, Trace.NONE, Credentials.NONE, null);
        // No header can hold a line break, so no caller's own key is the same.
        var key = new Idempotency("schedule\n" + due.id() + "\n" + tick, "tick");
        try {
            TurnAdmission.Accepted accepted = runs.start(
                    owner,
                    runs.newRun(schedule.agent(), schedule.input(), schedule.metadata())
                            .ofSchedule(due.id().toString()),
                    key);
            var run = new ScheduleState.LastRun(
                    tick, accepted.run().thread().key(), accepted.run().number(), accepted.at());
            return stored -> ScheduleTransitions.started(stored, run);
        } catch (RequestException refusal) {
            boolean temporary = refusal.kind() == RequestException.Kind.UNAVAILABLE
                    || refusal.kind() == RequestException.Kind.TOO_OFTEN;
            return temporary ? retryLater(tick, refusal) : fail(due.id(), tick, refusal.code(), refusal.getMessage());
        } catch (RuntimeException e) {
            LOG.error(
                    "The schedule {} could not start {}: {}",
                    due.id(),
                    schedule.agent(),
                    StackTraces.withoutMessages(e));
            return fail(
                    due.id(),
                    tick,
                    "internal_error",
                    "The agent could not be started. The server's log has the cause.");
        }
    }

    private static Consumer<ThreadDraft> retryLater(long tick, RequestException refusal) {
        long wait = Math.max(CLAIM_TIME.toMillis(), refusal.retryAfter().toMillis());
        return stored -> {
            ScheduleState state = ScheduleTransitions.state(stored);
            if (state.awaits(tick))
                ScheduleTransitions.update(
                        stored,
                        state.withClaimUntil(stored.now() + wait)
                                .with(delay(tick, refusal.code(), refusal.getMessage())));
        };
    }

    private static Consumer<ThreadDraft> fail(ThreadId id, long tick, String code, String message) {
        LOG.warn("A tick of the schedule {} started no run ({}).", id, code);
        return stored -> ScheduleTransitions.passOver(
                stored, new ScheduleState.Problem(tick, ScheduleState.Outcome.FAILED, code, message));
    }

    private static ScheduleState.Problem delay(long tick, String code, String message) {
        return new ScheduleState.Problem(tick, ScheduleState.Outcome.DELAYED, code, message);
    }
}
