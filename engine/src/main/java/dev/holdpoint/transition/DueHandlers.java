package dev.holdpoint.transition;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.DueHandler;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wait.OpenWait;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;

/** Every reason for a thread to fall due. */
public final class DueHandlers {
    /** In the order in which they handle a thread. Expiry is first, so it never deletes a run that has only just ended. */
    public static final List<DueHandler> ALL = List.of(
            new Expiry(),
            new QuestionTimes(),
            new WaitTimes(),
            new LeaseEnd(),
            new OutboxDelivery(),
            new ScheduleTick());

    private DueHandlers() {}

    /** Deletes an idle thread at the end of its retention. A thread without a header is a counter or a remnant. */
    private record Expiry() implements DueHandler {
        /** How long a caller can still read a finished run that it asked not to store. */
        private static final Duration UNKEPT_GRACE = Duration.ofMinutes(1);

        @Override
        public LongStream dueAt(ThreadView thread, Policy policy) {
            if (thread.hasOutbox() || thread.isSchedule()) return LongStream.empty();
            if (!thread.exists())
                return LongStream.of(thread.find(Doc.COUNTER_EXPIRY).orElse(0L));
            if (!thread.status().hasEnded()) return LongStream.empty();
            Duration kept = thread.isUnkept() ? UNKEPT_GRACE : policy.retention();
            return LongStream.of(thread.header().touchedAt() + kept.toMillis());
        }

        @Override
        public void handle(ThreadDraft thread) {
            dueAt(thread, thread.policy()).forEach(time -> {
                if (time <= thread.now()) thread.delete();
                // The retention may have been raised since the due time was stored.
                else if (thread.exists()) thread.reschedule();
            });
        }
    }

    /** The deadlines, escalations and reminders of a paused run's questions. */
    private record QuestionTimes() implements DueHandler {
        @Override
        public LongStream dueAt(ThreadView thread, Policy policy) {
            if (!isPaused(thread)) return LongStream.empty();
            return thread.openQuestions().stream()
                    .flatMap(question -> question.dueAt().stream())
                    .mapToLong(Long::longValue);
        }

        @Override
        public void handle(ThreadDraft thread) {
            if (isPaused(thread)) CallerTransitions.expire(thread);
            if (isPaused(thread)) QuestionTransitions.followUp(thread);
        }

        private static boolean isPaused(ThreadView thread) {
            return thread.exists() && thread.status() == RunStatus.INTERRUPTED;
        }
    }

    /** The timers and signal timeouts of a paused run. They follow the deadlines, so a run that one cancels does nothing more. */
    private record WaitTimes() implements DueHandler {
        @Override
        public LongStream dueAt(ThreadView thread, Policy policy) {
            return thread.exists() ? thread.openWaits().stream().mapToLong(OpenWait::until) : LongStream.empty();
        }

        @Override
        public void handle(ThreadDraft thread) {
            if (thread.exists()) WaitTransitions.expire(thread);
        }
    }

    /** The end of a running turn's lease. */
    private record LeaseEnd() implements DueHandler {
        @Override
        public LongStream dueAt(ThreadView thread, Policy policy) {
            if (!thread.exists()) return LongStream.empty();
            return thread.latestTurn().map(Turn::lease).stream().mapToLong(Lease::until);
        }

        @Override
        public void handle(ThreadDraft thread) {
            // A replica claims the turn in a later commit, once it has room for it.
        }
    }

    /** The outbox's first undelivered entry. */
    private record OutboxDelivery() implements DueHandler {
        @Override
        public LongStream dueAt(ThreadView thread, Policy policy) {
            return thread.find(Doc.HEADER).map(header -> header.noticesAt()).stream()
                    .mapToLong(Long::longValue);
        }

        @Override
        public void handle(ThreadDraft thread) {
            // Delivery is I/O, so the worker does it after this commit.
        }
    }

    /** A schedule's next tick. */
    private record ScheduleTick() implements DueHandler {
        @Override
        public LongStream dueAt(ThreadView thread, Policy policy) {
            if (!thread.isSchedule()) return LongStream.empty();
            return thread.get(Doc.SCHEDULE_STATE).dueAt().stream().mapToLong(Long::longValue);
        }

        @Override
        public void handle(ThreadDraft thread) {
            // A tick reads and starts other threads, so ScheduleRunner handles it in commits of its own.
        }
    }
}
