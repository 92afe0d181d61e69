package dev.holdpoint.repository;

import dev.holdpoint.api.Question;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The operator's rules for every thread.
 *
 * @param questionDeadline for questions that set none of their own
 * @param needsApprover the types of question that only an approver may answer
 * @param notices whether changes are announced to a webhook
 * @param chats the chat services that reserved questions are posted to
 * @param address the server's base URL, for links to the inbox; may be empty
 */
public record Policy(
        Duration retention,
        Optional<Duration> questionDeadline,
        Set<String> needsApprover,
        boolean notices,
        Rules rules,
        Set<Notice.Chat> chats,
        String address) {
    /** How long a caller can still read a finished run that it asked not to store. */
    private static final Duration UNKEPT_GRACE = Duration.ofMinutes(1);

    public Policy(Duration retention, Optional<Duration> questionDeadline, Set<String> needsApprover, boolean notices) {
        this(retention, questionDeadline, needsApprover, notices, Rules.NONE, Set.of(), "");
    }

    public static Policy keeping(Duration retention) {
        return new Policy(retention, Optional.empty(), Set.of(), false);
    }

    /** Whether the question needs someone other than its requester. */
    public boolean needsApprover(QuestionRecord question) {
        return question.conditions().isReserved() || reserves(question.posed());
    }

    /** Whether the agent or the current setting reserves the question, whatever the rules say. */
    public boolean reserves(Question.Posed posed) {
        return posed.terms().needsApprover()
                || needsApprover.stream().map(Question::plainType).anyMatch(Question.plainType(posed.type())::equals);
    }

    /** The thread's single due time: the earliest of its lease's end, its questions' times, next notice and, if idle, expiry. */
    OptionalLong dueAt(ThreadView thread) {
        if (!thread.exists() && !thread.hasOutbox()) return OptionalLong.of(expiresAt(thread));
        Turn turn = thread.header().turn();
        Long noticesAt = thread.header().noticesAt();
        Stream<Long> own;
        if (turn != null && turn.lease() != null) own = Stream.of(turn.lease().until());
        else if (thread.status() == RunStatus.INTERRUPTED)
            own = thread.openQuestions().stream().flatMap(question -> question.dueAt().stream());
        else own = noticesAt == null ? Stream.of(expiresAt(thread)) : Stream.empty();
        return Stream.concat(own, Stream.ofNullable(noticesAt))
                .mapToLong(Long::longValue)
                .min();
    }

    /** When an idle thread with no open question is deleted. A thread without a header is a counter or a remnant. */
    public long expiresAt(ThreadView thread) {
        if (!thread.exists()) return thread.find(Doc.COUNTER_EXPIRY).orElse(0L);
        return thread.header().touchedAt() + (thread.isUnkept() ? UNKEPT_GRACE : retention).toMillis();
    }
}
