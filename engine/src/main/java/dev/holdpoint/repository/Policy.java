package dev.holdpoint.repository;

import dev.holdpoint.api.Question;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rules;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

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
    public Policy(Duration retention, Optional<Duration> questionDeadline, Set<String> needsApprover, boolean notices) {
        this(retention, questionDeadline, needsApprover, notices, Rules.NONE, Set.of(), "");
    }

    public Policy with(Rules changed) {
        return new Policy(retention, questionDeadline, needsApprover, notices, changed, chats, address);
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
}
