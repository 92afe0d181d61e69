package dev.holdpoint.run.transition;

import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.ledger.ThreadDraft;

/** Who may answer a question that is reserved for an approver. */
public final class Approvals {
    private Approvals() {}

    /** Principals are compared, since a caller chooses their subdivisions. An admin can start a run on another's thread. */
    public static boolean mayAnswer(ThreadDraft thread, QuestionRecord question) {
        if (!thread.policy().needsApprover(question)) return true;
        Caller caller = thread.caller().orElseThrow();
        String principal = caller.owner().principal();
        return caller.isApprover()
                && !principal.equals(thread.origin().owner().principal())
                && !principal.equals(thread.turn(question.run()).source().principal());
    }

    public static void require(ThreadDraft thread, QuestionRecord question) {
        if (mayAnswer(thread, question)) return;
        throw new Refusal(
                Refusal.Kind.FORBIDDEN,
                "needs_approver",
                "",
                "Only an approver other than the person who asked may answer "
                        + question.posed().type() + ". It stays open.");
    }
}
