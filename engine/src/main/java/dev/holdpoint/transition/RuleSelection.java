package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rule;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the conditions that a question is asked under, and the approval that an action rests on. */
public final class RuleSelection {
    private RuleSelection() {}

    static QuestionRecord.Conditions conditions(ThreadDraft thread, String step, Ask ask) {
        Policy policy = thread.policy();
        Question.Posed posed = ask.posed();
        // A yes that repeats an approved action is reserved as the run's approvals were, and a tool's form as its call
        // was.
        Stream<QuestionRecord> approvals = repeatedEffect(posed).isPresent()
                ? thread.questionsOfLatestRun()
                : approvalOfAskingCall(thread, step, posed).stream();
        boolean reserved = policy.reserves(posed)
                || approvals.anyMatch(
                        earlier -> earlier.conditions().needsApprover() || policy.reserves(earlier.posed()));
        Optional<Rule> rule = ruleOf(thread, policy, step, ask, !reserved && takesYes(posed));
        Optional<Long> millis = Stream.concat(
                        Stream.ofNullable(posed.terms().millis()), rule.map(Rule::deadline).stream())
                .min(Comparator.naturalOrder())
                .or(() -> policy.questionDeadline().map(Duration::toMillis));
        return new QuestionRecord.Conditions(
                millis.map(time -> thread.now() + time).orElse(null),
                reserved,
                rule.orElse(null),
                !policy.rules().isEmpty());
    }

    /** Whether a rule that approves could settle this kind of question. */
    static boolean takesYes(Question.Posed posed) {
        return (posed.form() instanceof AnswerForm.YesNo || posed.form() instanceof AnswerForm.YesNoOrUpdate)
                && !isUnconfirmedEffect(posed)
                && !posed.type().equals(ToolRun.CONSENT);
    }

    private static boolean isUnconfirmedEffect(Question.Posed posed) {
        return Question.plainType(posed.type()).equals(RunContext.EFFECT_UNCONFIRMED);
    }

    /** The name of the effect or tool that a yes to this question would run again, if it would. */
    private static Optional<String> repeatedEffect(Question.Posed posed) {
        if (isUnconfirmedEffect(posed))
            return Optional.of(posed.payload().path("effect").asText());
        return posed.type().equals(ToolRun.CONSENT) && posed.payload().has("resent_arguments")
                ? Optional.of(posed.payload().path("tool").asText())
                : Optional.empty();
    }

    /** What a tool asks in mid-call, such as an amount, is part of the call that its approvers agreed to. */
    private static Optional<QuestionRecord> approvalOfAskingCall(ThreadView thread, String step, Question.Posed posed) {
        return posed.type().equals(ToolRun.INPUT)
                ? approvalOfCall(thread, step, posed.payload().path("tool").asText())
                : Optional.empty();
    }

    private static Optional<Rule> ruleOf(ThreadView thread, Policy policy, String step, Ask ask, boolean mayApprove) {
        Optional<Rule> own = policy.rules().match(ask, thread.origin().owner(), mayApprove);
        Optional<String> effect = repeatedEffect(ask.posed());
        if (effect.isEmpty())
            return approvalOfAskingCall(thread, step, ask.posed())
                    .flatMap(QuestionRecord::rule)
                    .filter(Rule::demandsApprovers)
                    .or(() -> own);
        Optional<Rule> repeated = ruleOfRepeatedApproval(thread, step, effect.get());
        return repeated.filter(Rule::demandsApprovers)
                .or(() -> own.filter(Rule::demandsApprovers))
                .or(() -> repeated)
                .or(() -> own);
    }

    /** A tool call has an approval of its own. Any of the run's approvals may have led to another effect, so it gets the strictest rule. */
    private static Optional<Rule> ruleOfRepeatedApproval(ThreadView thread, String step, String effect) {
        Optional<QuestionRecord> ofCall = approvalOfCall(thread, step, effect);
        if (ofCall.isPresent()) return ofCall.get().rule();
        return thread.questionsOfLatestRun()
                .filter(RuleSelection::wasGranted)
                .flatMap(question -> question.rule().stream())
                .max(Comparator.comparing(Rule::demandsApprovers).thenComparingInt(Rule::quorum));
    }

    /** The approval that an effect or a tool call followed, if any did. */
    static Optional<QuestionRecord> approvalOf(ThreadView thread, JournalEntry.ActionEnded action) {
        if (action.ofApprovedCall()) return approvalOfCall(thread, action.step(), action.name());
        return thread.questionsOfLatestRun()
                .filter(question -> wasGranted(question)
                        && Ask.toolOf(question.posed()).isEmpty()
                        && !isUnconfirmedEffect(question.posed())
                        && !(question.posed().form() instanceof AnswerForm.FreeText
                                || question.posed().form() instanceof AnswerForm.AnyMessage))
                .findFirst();
    }

    /** Parallel calls of one tool are told apart by their steps, and successive ones by their order. */
    private static Optional<QuestionRecord> approvalOfCall(ThreadView thread, String step, String tool) {
        return thread.questionsOfLatestRun()
                .filter(question -> wasGranted(question)
                        && !tool.isEmpty()
                        && Ask.toolOf(question.posed()).equals(tool))
                .max(Comparator.comparingInt((QuestionRecord question) -> Checkpoint.sharedParts(question.step(), step))
                        .thenComparingInt(QuestionRecord::number));
    }

    private static boolean wasGranted(QuestionRecord question) {
        return question.status() == QuestionRecord.Status.ANSWERED
                && !BooleanNode.FALSE.equals(
                        requireNonNull(question.settlement()).answer());
    }

    /**
     * An open question that was asked before there were any rules comes under the first that demands approvers for it.
     * Otherwise its requester could still approve it alone.
     *
     * @param agents the names of all agents. A question does not say which delegate asked it, so it may be any of them
     */
    public static QuestionRecord adopted(
            ThreadView thread, Policy policy, List<String> agents, QuestionRecord question) {
        QuestionRecord.Conditions old = question.conditions();
        if (!question.isOpen()
                || old.screened()
                || old.rule() != null
                || policy.rules().isEmpty()) return question;
        var ask = new Ask(
                question.posed(),
                Stream.concat(
                                agents.stream().filter(_ -> Checkpoint.isDelegated(question.step())),
                                Stream.of(question.agent()))
                        .toList(),
                thread.get(Doc.run(question.run())).checkpoint().values());
        return ruleOf(thread, policy, question.step(), ask, false)
                .filter(Rule::demandsApprovers)
                .map(rule -> question.with(
                                new QuestionRecord.Conditions(old.deadline(), old.needsApprover(), rule, true))
                        .with(question.progress()
                                .withRemindAt(
                                        rule.remindEvery() == null ? null : question.askedAt() + rule.remindEvery())))
                .orElse(question);
    }
}
