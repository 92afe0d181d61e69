package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.ChatReceipt;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The transitions of a thread's undelivered notices. */
public final class OutboxTransitions {
    /** How long a claimed notice is hidden from other replicas. It is longer than one delivery attempt. */
    private static final Duration CLAIM = Duration.ofSeconds(15);

    private static final Duration FIRST_WAIT = Duration.ofSeconds(1);
    private static final Duration MAX_WAIT = Duration.ofHours(1);
    private static final Duration GIVE_UP = Duration.ofDays(3);

    private OutboxTransitions() {}

    /** Claims the oldest due notice. The later ones are postponed with it, which keeps them in order. */
    public static Optional<Notice> claim(ThreadDraft thread) {
        Optional<Notice> due = thread.outbox().ready().stream()
                .filter(notice -> notice.dueAt() <= thread.now())
                .findFirst();
        due.ifPresent(taken -> {
            thread.setNotices(thread.notices().stream()
                    .map(notice -> notice.id().equals(taken.id()) ? notice.claimed() : notice)
                    .toList());
            postpone(thread, CLAIM);
        });
        return due;
    }

    public static void postpone(ThreadDraft thread, Duration time) {
        if (thread.notices().stream().noneMatch(notice -> notice.dueAt() <= thread.now())) return;
        thread.setNotices(thread.notices().stream()
                .map(notice ->
                        notice.dueAt() <= thread.now() ? notice.postpone(thread.now() + time.toMillis()) : notice)
                .toList());
    }

    /** Records an attempt, and returns true if the notice is now dropped for good. Untried notices become due at once, and after a success all do, unless they are being sent. */
    public static boolean attempted(ThreadDraft thread, Notice sent, boolean delivered) {
        if (!thread.hasOutbox()) return false;
        boolean givesUp = !delivered && thread.now() - sent.at() >= GIVE_UP.toMillis();
        long wait = Math.min(MAX_WAIT.toMillis(), FIRST_WAIT.toMillis() << Math.min(sent.attempts(), 20));
        var left = new ArrayList<Notice>();
        for (Notice notice : thread.notices()) {
            if (!notice.id().equals(sent.id()))
                left.add(
                        !notice.sending() && (notice.attempts() == 0 || delivered)
                                ? notice.postpone(thread.now())
                                : notice);
            else if (!delivered && !givesUp) left.add(notice.attempted(thread.now() + wait));
        }
        thread.setNotices(left);
        return givesUp;
    }

    /** Keeps what a chat service gave for a question's message, for the notices that are waiting and those to come. */
    public static void received(ThreadDraft thread, Notice sent, String receipt) {
        if (!thread.hasOutbox()) return;
        thread.setNotices(thread.notices().stream()
                .map(notice -> notice.sharesMessageWith(sent) ? notice.withReceipt(receipt) : notice)
                .toList());
        QuestionRecord question = requireNonNull(sent.news().question());
        if (thread.exists()
                && thread.find(Doc.question(question.number()))
                        .filter(stored -> stored.reference().equals(question.reference()))
                        .isPresent())
            thread.put(Doc.chatReceipt(question.number(), requireNonNull(sent.chat())), new ChatReceipt(receipt));
    }

    /** Removes entries that the audit log now holds. */
    public static void audited(ThreadDraft thread, List<AuditEntry> appended) {
        Set<String> ids = appended.stream().map(AuditEntry::id).collect(Collectors.toSet());
        Notice.Outbox outbox = thread.outbox();
        List<AuditEntry> left = outbox.audit().stream()
                .filter(entry -> !ids.contains(entry.id()))
                .toList();
        if (left.size() < outbox.audit().size()) thread.setOutbox(outbox.withAudit(left));
    }
}
