package dev.holdpoint.transition;

import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import java.util.Optional;

/** Who may answer a question that is reserved for an approver. */
public final class Approvals {
    private Approvals() {}

    public static boolean mayAnswer(ThreadDraft thread, QuestionRecord question) {
        return mayAnswer(thread, question, thread.policy(), thread.caller());
    }

    /** An admin can start a run on another's thread, and may not approve that either. */
    public static boolean mayAnswer(
            ThreadView thread, QuestionRecord question, Policy policy, Optional<Caller> answerer) {
        if (!policy.needsApprover(question)) return true;
        Caller caller = answerer.orElseThrow();
        return caller.mayApproveFor(thread.origin().owner())
                && !caller.owner()
                        .principal()
                        .equals(thread.turn(question.run()).source().principal());
    }

    public static void require(ThreadDraft thread, QuestionRecord question) {
        if (mayAnswer(thread, question)) return;
        throw new RequestException(
                RequestException.Kind.FORBIDDEN,
                "needs_approver",
                "",
                "Only an approver other than the person who asked may answer "
                        + question.posed().type() + ". It stays open.");
    }
}
