package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Announcements;
import dev.holdpoint.repository.AuditTrail;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.thread.Actor;
import dev.holdpoint.thread.Ballot;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.StoredVote;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The life of one question: its opening, its votes, its reminders and its settlement. None of this moves the run. */
public final class QuestionTransitions {
    private QuestionTransitions() {}

    /**
     * A question that is not stored yet.
     *
     * @param edited the question that it replaces
     * @param vote the editor's yes, if it counts
     * @param settledBy who settles it as soon as it opens, with a yes: its editor or a rule
     */
    record Prepared(
            QuestionRecord question,
            Optional<QuestionRecord> edited,
            Optional<StoredVote> vote,
            Optional<QuestionRecord.Person> settledBy) {}

    /** Applies the rules to a new question. It takes its number only when it is opened. */
    static Prepared prepare(ThreadDraft thread, String step, Ask ask) {
        QuestionRecord.Conditions conditions = RuleSelection.conditions(thread, step, ask);
        var question = new QuestionRecord(
                0,
                thread.run().number(),
                thread.run().agent(),
                step,
                QuestionRecord.newReference(),
                ask.posed(),
                thread.now(),
                conditions,
                null,
                null,
                ask.argumentsSchema());
        // An edit carries its yes to one question only.
        Optional<QuestionRecord> edited = Optional.ofNullable(ask.edit())
                .map(edit -> thread.get(Doc.question(edit.question())))
                .filter(old -> old.progress().replacedBy() == null);
        Optional<StoredVote> vote = edited.filter(old -> editorsYesCounts(thread, question, ask, editorOf(old)))
                .map(old -> new StoredVote(
                        editorOf(old).person(),
                        BooleanNode.TRUE,
                        requireNonNull(old.settlement()).comment(),
                        thread.now()));
        Optional<QuestionRecord.Person> settledBy = vote.filter(_ -> question.quorum() == 1)
                .map(StoredVote::by)
                .or(() -> question.rule()
                        .filter(rule -> rule.approve() && RuleSelection.takesYes(ask.posed()))
                        .map(QuestionRecord.Person::of));
        return new Prepared(question, edited, vote, settledBy);
    }

    /** A call that only a rule held, and that the edit has freed from it, needs nobody else. */
    private static boolean editorsYesCounts(ThreadDraft thread, QuestionRecord question, Ask ask, Actor editor) {
        if (!requireNonNull(ask.edit()).asEdited()) return false;
        return (ask.onlyByRule() && !question.conditions().isReserved())
                || Approvals.mayAnswer(thread, question, thread.policy(), editor);
    }

    private static Actor editorOf(QuestionRecord edited) {
        return requireNonNull(edited.progress().edit()).by();
    }

    /** Stores the question. One that is settled at once is announced only as closed, since nobody has to act on it. */
    static QuestionRecord open(ThreadDraft thread, Prepared prepared) {
        int number = thread.nextQuestionNumber();
        Ballot ballot = Ballot.EMPTY
                .withVotes(prepared.vote().stream().toList())
                .withRemindAt(nextReminder(thread, prepared.question()));
        QuestionRecord question = prepared.question()
                .numbered(number)
                .with(prepared.edited()
                        .map(old -> ballot.withReplaces(old.number()))
                        .orElse(ballot));
        thread.add(question);
        prepared.edited().ifPresent(old -> thread.update(old.with(old.progress().withReplacedBy(number))));
        var audit = new AuditTrail(thread);
        audit.opened(question, prepared.edited().map(QuestionTransitions::editorOf));
        prepared.vote().ifPresent(vote -> audit.voted(question, vote));
        if (prepared.settledBy().isEmpty()) {
            new Announcements(thread).question(question, null);
            return question;
        }
        QuestionRecord settled = question.settled(new QuestionRecord.Settlement(
                QuestionRecord.Status.ANSWERED,
                thread.now(),
                BooleanNode.TRUE,
                prepared.settledBy().get(),
                prepared.vote().map(StoredVote::comment).orElse(null)));
        thread.update(settled);
        audit.closed(settled);
        new Announcements(thread).toWebhook(settled, null);
        return settled;
    }

    /** Takes the caller's answer as an edit or as a vote. Returns the question, which stays open until enough people agree. */
    static QuestionRecord answer(ThreadDraft thread, CallerTransitions.ValidAnswer answer) {
        QuestionRecord question = answer.question();
        Actor actor = thread.caller().orElseThrow().actor();
        if (!Approvals.mayAnswer(thread, question, thread.policy(), actor)) throw Approvals.forbidden(question);
        ObjectNode arguments = answer.arguments();
        // With no rule to see its result, an update of the state is simply the answer.
        boolean updates = question.posed().form() instanceof AnswerForm.YesNoOrUpdate
                && answer.value().isObject()
                && (question.rule().isPresent() || !thread.policy().rules().isEmpty());
        if (arguments == null && !updates)
            return vote(
                    thread, question, new StoredVote(actor.person(), answer.value(), answer.comment(), thread.now()));
        return settle(
                thread,
                question.with(question.progress().with(new Ballot.Edit(actor, arguments != null))),
                QuestionRecord.Status.SUPERSEDED,
                requireNonNullElse(arguments, answer.value()),
                answer.comment());
    }

    private static QuestionRecord vote(ThreadDraft thread, QuestionRecord question, StoredVote vote) {
        if (question.progress().hasVoted(vote.by().principal()))
            throw RequestException.conflict(
                    "already_voted", "You have voted on this question, and it waits for somebody else.");
        QuestionRecord voted = question.with(question.progress().with(vote));
        new AuditTrail(thread).voted(voted, vote);
        long agreeing = voted.progress().votes().stream()
                .filter(other -> Json.difference(other.value(), vote.value()).isEmpty())
                .count();
        if (agreeing >= voted.quorum() || BooleanNode.FALSE.equals(vote.value()))
            return settle(thread, voted, QuestionRecord.Status.ANSWERED, vote.value(), vote.comment());
        thread.update(voted);
        new Announcements(thread).question(voted, Notice.Update.VOTED);
        return voted;
    }

    /** Closes a question in the name of the draft's caller. {@code answer} is JSON null if there is none. */
    static QuestionRecord settle(
            ThreadDraft thread,
            QuestionRecord question,
            QuestionRecord.Status status,
            JsonNode answer,
            @Nullable String comment) {
        QuestionRecord.Person by =
                thread.caller().map(Caller::actor).map(Actor::person).orElse(null);
        QuestionRecord settled =
                question.settled(new QuestionRecord.Settlement(status, thread.now(), answer, by, comment));
        thread.update(settled);
        new AuditTrail(thread).closed(settled);
        new Announcements(thread).question(settled, null);
        return settled;
    }

    /** Escalates the open questions whose time has come, and reminds of them. After downtime there is one reminder, not several. */
    public static void followUp(ThreadDraft thread) {
        for (QuestionRecord question : thread.openQuestions()) {
            if (question.dueAt().filter(time -> time <= thread.now()).isEmpty()) continue;
            boolean escalates =
                    question.escalatesAt().filter(time -> time <= thread.now()).isPresent();
            Ballot ballot = question.progress().withRemindAt(nextReminder(thread, question));
            QuestionRecord changed = question.with(escalates ? ballot.asEscalated() : ballot);
            thread.update(changed);
            if (escalates) new AuditTrail(thread).escalated(changed);
            new Announcements(thread).question(changed, escalates ? Notice.Update.ESCALATED : Notice.Update.REMINDED);
        }
    }

    private static @Nullable Long nextReminder(ThreadDraft thread, QuestionRecord question) {
        return question.rule()
                .map(Rule::remindEvery)
                .map(interval -> thread.now() + interval)
                .orElse(null);
    }

    /** Stores the rule that a question has come under since it was asked, so that the rule's people find it. */
    public static void adopt(ThreadDraft thread, List<String> agents, int number) {
        if (!thread.exists()) return;
        thread.find(Doc.question(number)).ifPresent(question -> {
            QuestionRecord adopted = RuleSelection.adopted(thread, thread.policy(), agents, question);
            if (adopted.equals(question)) return;
            thread.update(adopted);
            if (!thread.policy().needsApprover(question)) new Announcements(thread).toChats(adopted, null);
        });
    }
}
