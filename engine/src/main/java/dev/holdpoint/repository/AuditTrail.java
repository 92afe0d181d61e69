package dev.holdpoint.repository;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.NullNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Digests;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.thread.Actor;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.StoredVote;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts audit entries in a draft's outbox, so that they are stored with the change that they describe. */
public record AuditTrail(ThreadDraft thread) {
    private static final int MAX_RESULT_LENGTH = 2_000;

    /** The actor is whoever edited the request, or else started the run. */
    public void opened(QuestionRecord question, Optional<Actor> editor) {
        String starter = thread.turn(question.run()).source().principal();
        add(
                "question.opened",
                question,
                editor.map(Actor::person).orElse(new QuestionRecord.Person(starter.replaceFirst("^key:", ""), starter)),
                AuditEntry.Detail.NONE);
    }

    public void voted(QuestionRecord question, StoredVote vote) {
        add(
                "question.voted",
                question,
                vote.by(),
                new AuditEntry.Detail(null, vote.value(), vote.comment(), null, null));
    }

    public void escalated(QuestionRecord question) {
        add("question.escalated", question, null, AuditEntry.Detail.NONE);
    }

    public void closed(QuestionRecord question) {
        QuestionRecord.Settlement how = requireNonNull(question.settlement());
        add(
                "question.closed",
                question,
                how.by(),
                new AuditEntry.Detail(how.status(), how.answer(), how.comment(), null, null));
    }

    public void actionEnded(QuestionRecord approval, JournalEntry.ActionEnded action) {
        String result = action.result().isEmpty() ? null : Text.shorten(action.result(), MAX_RESULT_LENGTH);
        add(
                action.failed() ? "action.failed" : "action.completed",
                approval,
                null,
                new AuditEntry.Detail(null, NullNode.getInstance(), null, action.name(), result));
    }

    /** The entry names the thread's last question, which may be an earlier run's. */
    void runCancelled() {
        thread.questionOutlines()
                .findFirst()
                .ifPresent(question ->
                        add("run.cancelled", thread.run().number(), question, caller(), AuditEntry.Detail.NONE));
    }

    /** One entry for each run that had a question, so that a search by run finds it. */
    void threadDeleted() {
        var lastOfRun = new TreeMap<Integer, QuestionRecord>();
        thread.questionOutlines().forEach(question -> lastOfRun.putIfAbsent(question.run(), question));
        add(lastOfRun.values().stream()
                .map(question -> entry("thread.deleted", question.run(), question, caller(), AuditEntry.Detail.NONE))
                .toList());
    }

    private QuestionRecord.@Nullable Person caller() {
        return thread.caller().map(Caller::actor).map(Actor::person).orElse(null);
    }

    private void add(
            String type, QuestionRecord question, QuestionRecord.@Nullable Person actor, AuditEntry.Detail detail) {
        add(type, question.run(), question, actor, detail);
    }

    private void add(
            String type,
            int run,
            QuestionRecord question,
            QuestionRecord.@Nullable Person actor,
            AuditEntry.Detail detail) {
        add(List.of(entry(type, run, question, actor, detail)));
    }

    private void add(List<AuditEntry> entries) {
        if (entries.isEmpty()) return;
        Notice.Outbox outbox = thread.outbox();
        thread.setOutbox(outbox.withAudit(
                Stream.concat(outbox.audit().stream(), entries.stream()).toList()));
    }

    private AuditEntry entry(
            String type,
            int run,
            QuestionRecord question,
            QuestionRecord.@Nullable Person actor,
            AuditEntry.Detail detail) {
        String runId = thread.id().id(run).toString();
        // A version is random, and an entry's place in the outbox tells it from the commit's others.
        String id = Digests.of(
                        runId,
                        Long.toString(thread.nextVersion()),
                        Integer.toString(thread.outbox().audit().size()))
                .substring(0, 32);
        var asked = new AuditEntry.Asked(
                thread.id().id(question.number()).toString(),
                question.posed().type(),
                question.rule().map(Rule::name).orElse(null),
                question.posed().prompt(),
                question.posed().payload());
        return new AuditEntry(
                id,
                type,
                thread.now(),
                actor == null || actor.principal().isEmpty() ? null : actor,
                runId,
                run == question.run() ? question.agent() : thread.run().agent(),
                thread.origin().owner().principal(),
                asked,
                detail,
                AuditEntry.endUserOf(thread.origin().owner()));
    }
}
