package dev.holdpoint.thread;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A notification for the operator's webhook, stored with its thread until it is delivered.
 *
 * @param id the same for every delivery attempt
 */
public record Notice(String id, long at, News news, int attempts, long dueAt) {
    /** The notice's content: either a snapshot of a question, or the end of a run. */
    public record News(int run, String agent, @Nullable QuestionRecord question, Turn.@Nullable Ending ending) {
        public String type() {
            if (question != null) return question.isOpen() ? "question.opened" : "question.closed";
            return ending != null && ending.status() == RunStatus.ERROR ? "run.failed" : "run.completed";
        }
    }

    /** A thread's undelivered notices, oldest first. */
    public record Outbox(List<Notice> notices) {}

    public Notice attempted(long nextAt) {
        return new Notice(id, at, news, attempts + 1, nextAt);
    }

    public Notice postpone(long nextAt) {
        return new Notice(id, at, news, attempts, nextAt);
    }
}
