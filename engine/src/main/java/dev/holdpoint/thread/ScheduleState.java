package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The part of a schedule that its ticks change.
 *
 * @param nextAt the time of the next tick; null while the schedule is paused
 * @param claimedUntil set once that tick is to start a run: when to try again, if the run has not been recorded by then
 * @param problem why the latest tick has started no run; null if it has
 */
@SinceFormat(2)
public record ScheduleState(
        @Nullable Long nextAt,
        @Nullable Long claimedUntil,
        @Nullable LastRun lastRun,
        @Nullable Problem problem) {
    public static final ScheduleState NEW = new ScheduleState(null, null, null, null);

    /** The run that the tick at {@code tick} started. */
    @SinceFormat(2)
    public record LastRun(long tick, String thread, int number, long startedAt) {
        public Id run() {
            return new ThreadId(thread).id(number);
        }
    }

    @SinceFormat(2)
    public record Problem(long tick, Outcome outcome, String code, String message) {}

    @SinceFormat(2)
    public enum Outcome {
        SKIPPED,
        FAILED,
        /** The tick is still to start its run. */
        DELAYED;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Optional<Long> dueAt() {
        return Optional.ofNullable(claimedUntil != null ? claimedUntil : nextAt);
    }

    /** Whether the next tick is the one at this time. */
    public boolean awaits(long tick) {
        return nextAt != null && nextAt == tick;
    }

    /** Gives up the tick that it waited for. A null time pauses the schedule. */
    public ScheduleState movedTo(@Nullable Long time) {
        return new ScheduleState(
                time, null, lastRun, problem != null && problem.outcome() == Outcome.DELAYED ? null : problem);
    }

    public ScheduleState withClaimUntil(long time) {
        return new ScheduleState(nextAt, time, lastRun, problem);
    }

    public ScheduleState with(Problem latest) {
        return new ScheduleState(nextAt, claimedUntil, lastRun, latest);
    }

    /** A slow replica may report a run after later ticks have passed, and must not hide what they came to. */
    public ScheduleState with(LastRun started) {
        if (lastRun != null && lastRun.tick() >= started.tick()) return this;
        return new ScheduleState(
                nextAt, claimedUntil, started, problem != null && problem.tick() > started.tick() ? problem : null);
    }
}
