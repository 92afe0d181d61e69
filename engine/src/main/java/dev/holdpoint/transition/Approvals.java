package dev.holdpoint.transition;

import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import java.util.Optional;

/** Who may answer a question that is reserved for an approver. */
public final class Approvals {
    private Approvals() {}

    /** A reserved question needs an approver who is neither the thread's owner nor, as an admin can be, the run's starter. */
    public static boolean mayAnswer(
            ThreadView thread, QuestionRecord question, Policy policy, Optional<Caller> answerer) {
        if (!policy.needsApprover(question)) return true;
        Caller caller = answerer.orElseThrow();
        return caller.mayApproveFor(thread.origin().owner())
                && !caller.owner()
                        .principal()
                        .equals(thread.turn(question.run()).source().principal());
    }

    public static RequestException forbidden(QuestionRecord question) {
        return new RequestException(
                RequestException.Kind.FORBIDDEN,
                "needs_approver",
                "",
                "Only an approver other than the person who asked may answer "
                        + question.posed().type() + ". It stays open.");
    }
}
