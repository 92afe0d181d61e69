package dev.holdpoint.thread;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A notification, stored with its thread until it is delivered.
 *
 * @param id the same for every delivery attempt
 * @param chat the chat service that it goes to, or null for the operator's webhook
 * @param receipt what the chat service gave for the question's first message, by which that message is updated
 * @param sending whether a replica is sending it to a chat service, which would show a second copy as a second message
 */
public record Notice(
        String id,
        long at,
        News news,
        int attempts,
        long dueAt,
        @SinceFormat(2) @Nullable Chat chat,
        @SinceFormat(2) @Nullable String receipt,
        @SinceFormat(2) boolean sending) {
    public Notice(
            String id, long at, News news, int attempts, long dueAt, @Nullable Chat chat, @Nullable String receipt) {
        this(id, at, news, attempts, dueAt, chat, receipt, false);
    }

    /** The chat services that questions are posted to. */
    @SinceFormat(2)
    public enum Chat {
        SLACK,
        TEAMS
    }

    /** What can happen to a question while it stays open. */
    @SinceFormat(2)
    public enum Update {
        VOTED,
        REMINDED,
        ESCALATED
    }

    /** The notice's content: either a snapshot of a question, or the end of a run. */
    public record News(
            int run,
            String agent,
            @Nullable QuestionRecord question,
            Turn.@Nullable Ending ending,
            @SinceFormat(2) @Nullable Update update) {
        public String type() {
            if (update != null) return "question." + update.name().toLowerCase(Locale.ROOT);
            if (question != null) return question.isOpen() ? "question.opened" : "question.closed";
            return ending != null && ending.status() == RunStatus.ERROR ? "run.failed" : "run.completed";
        }
    }

    /** A thread's undelivered notices and audit entries, oldest first. */
    public record Outbox(
            List<Notice> notices, @SinceFormat(2) List<AuditEntry> audit) {
        public static final Outbox EMPTY = new Outbox(List.of(), List.of());

        /** The notices that wait for no other. A chat gets a question's notices in order, since the later ones update the first. */
        public List<Notice> ready() {
            return IntStream.range(0, notices.size())
                    .filter(i -> notices.subList(0, i).stream().noneMatch(notices.get(i)::sharesMessageWith))
                    .mapToObj(notices::get)
                    .toList();
        }

        public Outbox withNotices(List<Notice> changed) {
            return new Outbox(changed, audit);
        }

        public Outbox withAudit(List<AuditEntry> changed) {
            return new Outbox(notices, changed);
        }
    }

    /** Whether both are about one question in one chat service. */
    public boolean sharesMessageWith(Notice other) {
        return chat != null
                && chat == other.chat
                && requireNonNull(news.question())
                        .reference()
                        .equals(requireNonNull(other.news.question()).reference());
    }

    public Notice attempted(long nextAt) {
        return new Notice(id, at, news, attempts + 1, nextAt, chat, receipt);
    }

    public Notice postpone(long nextAt) {
        return new Notice(id, at, news, attempts, nextAt, chat, receipt, sending);
    }

    public Notice withReceipt(String given) {
        return new Notice(id, at, news, attempts, dueAt, chat, given, sending);
    }

    /** The same notice, with another snapshot of its question. */
    public Notice about(QuestionRecord question) {
        var changed = new News(news.run(), news.agent(), question, news.ending(), news.update());
        return new Notice(id, at, changed, attempts, dueAt, chat, receipt, sending);
    }

    public Notice claimed() {
        return new Notice(id, at, news, attempts, dueAt, chat, receipt, chat != null);
    }
}
