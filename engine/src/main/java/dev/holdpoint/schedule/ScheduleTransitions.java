package dev.holdpoint.schedule;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ScheduleState;
import dev.holdpoint.thread.Timing;
import java.util.List;

/** The rules for changing a stored schedule. */
final class ScheduleTransitions {
    static final List<Doc<?>> DOCS = List.of(Doc.SCHEDULE, Doc.SCHEDULE_STATE);

    private ScheduleTransitions() {}

    static void create(ThreadDraft stored, Owner owner, Schedule schedule) {
        stored.createSchedule(owner, schedule);
        update(stored, ScheduleState.NEW.movedTo(tickAfter(stored, stored.now())));
    }

    /** Replaces what the schedule starts. It stays paused if it was, and keeps its next tick unless the timing changed. */
    static void redefine(ThreadDraft stored, Schedule schedule) {
        Timing before = stored.get(Doc.SCHEDULE).timing();
        stored.put(Doc.SCHEDULE, schedule);
        if (!before.equals(schedule.timing()) && state(stored).nextAt() != null)
            update(stored, state(stored).movedTo(tickAfter(stored, stored.now())));
    }

    static void pause(ThreadDraft stored) {
        update(stored, state(stored).movedTo(null));
    }

    /** The ticks that passed during the pause are not caught up. */
    static void resume(ThreadDraft stored) {
        ScheduleState state = state(stored);
        update(stored, state.nextAt() == null ? state.movedTo(tickAfter(stored, stored.now())) : state);
    }

    /** Records a tick's run. The run stands for every tick up to its start, so that only one catches up after downtime. */
    static void started(ThreadDraft stored, ScheduleState.LastRun run) {
        ScheduleState state = state(stored).with(run);
        update(
                stored,
                state.awaits(run.tick())
                        ? state.movedTo(tickAfter(stored, Math.max(run.tick(), run.startedAt())))
                        : state);
    }

    /** Ends a tick without a run, along with any later ones that have passed. */
    static void passOver(ThreadDraft stored, ScheduleState.Problem problem) {
        if (state(stored).awaits(problem.tick()))
            update(
                    stored,
                    state(stored)
                            .movedTo(tickAfter(stored, Math.max(problem.tick(), stored.now())))
                            .with(problem));
    }

    static ScheduleState state(ThreadView stored) {
        return stored.get(Doc.SCHEDULE_STATE);
    }

    static void update(ThreadDraft stored, ScheduleState state) {
        stored.put(Doc.SCHEDULE_STATE, state);
    }

    private static long tickAfter(ThreadView stored, long time) {
        return Timings.tickAfter(
                stored.get(Doc.SCHEDULE).timing(), stored.origin().createdAt(), time);
    }
}
