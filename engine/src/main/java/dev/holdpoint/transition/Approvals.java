package dev.holdpoint.transition;

import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Actor;
import dev.holdpoint.thread.Ballot;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Rule;

/** Who may see a question, and who may answer it. */
public final class Approvals {
    private Approvals() {}

    public static boolean maySee(ThreadView thread, QuestionRecord question, Caller caller) {
        return caller.seesQuestionsOf(thread.origin().owner()) || isNamed(question, caller.actor());
    }

    /** Whether the person's answer counts, leaving aside any vote that they have cast. */
    public static boolean mayAnswer(ThreadView thread, QuestionRecord question, Policy policy, Actor actor) {
        boolean hasRole = actor.role() != Caller.Role.USER;
        if (!policy.needsApprover(question))
            return hasRole || actor.owner().equals(thread.origin().owner());
        if (isRequester(thread, question, actor)) return false;
        boolean byRole = question.rule()
                .map(Rule::approvers)
                .map(approvers -> approvers.people().isEmpty())
                .orElse(true);
        return (byRole && hasRole) || isNamed(question, actor);
    }

    /** Whether the question still takes answers, and the caller is one of those who may give them. */
    public static boolean awaits(ThreadView thread, QuestionRecord question, Policy policy, Caller caller, long now) {
        return question.isOpen() && !question.isOverdue(now) && isFor(thread, question, policy, caller);
    }

    /** Whether the caller voted on the question or edited it, and still has the role or the group that let them. */
    public static boolean tookPart(ThreadView thread, QuestionRecord question, Policy policy, Caller caller) {
        String principal = caller.owner().principal();
        Ballot.Edit edit = question.progress().edit();
        boolean edited = edit != null && edit.by().owner().principal().equals(principal);
        return (edited || question.progress().hasVoted(principal)) && isFor(thread, question, policy, caller);
    }

    private static boolean isFor(ThreadView thread, QuestionRecord question, Policy policy, Caller caller) {
        return maySee(thread, question, caller) && mayAnswer(thread, question, policy, caller.actor());
    }

    /** The owner, or the run's starter, who can be an admin. Only principals are compared, since a caller can choose any {@code user}. */
    private static boolean isRequester(ThreadView thread, QuestionRecord question, Actor actor) {
        String principal = actor.owner().principal();
        return principal.equals(thread.origin().owner().principal())
                || principal.equals(thread.turn(question.run()).source().principal());
    }

    private static boolean isNamed(QuestionRecord question, Actor actor) {
        return question.people().stream().anyMatch(people -> people.includes(actor.membership()));
    }

    public static RequestException forbidden(QuestionRecord question) {
        String who = question.rule()
                .filter(Rule::demandsApprovers)
                .map(rule -> "someone whom the rule " + rule.name() + " names,")
                .orElse("an approver");
        return new RequestException(
                RequestException.Kind.FORBIDDEN,
                "needs_approver",
                "",
                "Only " + who + " other than the person who asked" + (who.endsWith(",") ? "," : "") + " may answer "
                        + question.posed().type() + ". It stays open until then, or until its run is cancelled.");
    }
}
