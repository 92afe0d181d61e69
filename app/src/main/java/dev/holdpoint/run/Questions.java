package dev.holdpoint.run;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Owner;
import dev.holdpoint.run.data.Page;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.Index;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.ThreadView;
import dev.holdpoint.run.transition.Answer;
import dev.holdpoint.run.transition.Approvals;
import dev.holdpoint.run.transition.Turns;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Questions as records: the inbox, and its audit trail. */
public final class Questions {
    private final Ledger ledger;
    private final Agents agents;
    private final Intake intake;

    /** {@code mayAnswer} is whether the question is open to an answer from the caller who looked it up. */
    public record Found(Id id, Owner owner, QuestionRecord question, boolean needsApprover, boolean mayAnswer) {}

    public record Filter(
            Optional<QuestionRecord.Status> status,
            Optional<String> agent,
            Optional<String> type,
            boolean newestFirst) {}

    public record Backlog(long open, Duration oldest) {}

    public Questions(Ledger ledger, Agents agents, Intake intake) {
        this.ledger = ledger;
        this.agents = agents;
        this.intake = intake;
    }

    public Found get(Caller caller, Id id) {
        return find(caller, id).orElseThrow(() -> Refusal.notFound("question"));
    }

    public Page<Found> list(Caller caller, Filter filter, @Nullable Id after, int limit) {
        String position = after == null
                ? null
                : find(caller, after)
                        .map(last -> Index.position(last.question().askedAt(), last.id()))
                        .orElseThrow(() ->
                                Refusal.invalid("after", "after must be the id of a question that still exists."));
        var query = new Index.Query(
                caller.isApprover() ? Optional.empty() : Optional.of(caller.owner()),
                List.of(
                        filter.status().map(QuestionRecord.Status::label),
                        filter.agent(),
                        filter.type().map(Question::plainType)),
                position,
                filter.newestFirst(),
                limit + 1);
        return Page.of(ledger.search(index -> index.questions(query)), limit).flatMap(id -> find(caller, id));
    }

    public void answer(
            Caller caller, Id id, JsonNode value, @Nullable String comment, @Nullable Idempotency idempotency) {
        var answering = new Answering(agents);
        var _ = intake.accept(caller, idempotency, id.thread(), List.of(Doc.question(id.number())), thread -> {
            if (in(thread, caller, id).isEmpty()) throw Refusal.notFound("question");
            var _ = Turns.questionFor(thread, id);
            answering.take(thread, new Answer(id, value, comment), intake);
        });
    }

    /** Of everyone's open questions. */
    public Backlog backlog() {
        var oldestOpen = new Index.Query(
                Optional.empty(), List.of(Optional.of(QuestionRecord.Status.OPEN.label())), null, false, 1);
        long now = ledger.now();
        long askedAt = ledger.search(index -> index.questions(oldestOpen)).stream()
                .flatMap(id -> record(id).stream())
                .mapToLong(QuestionRecord::askedAt)
                .min()
                .orElse(now);
        return new Backlog(ledger.search(Index::openQuestions), Duration.ofMillis(now - askedAt));
    }

    private Optional<QuestionRecord> record(Id id) {
        Doc<QuestionRecord> doc = Doc.question(id.number());
        return ledger.read(id.thread(), List.of(doc), thread -> thread.find(doc));
    }

    private Optional<Found> find(Caller caller, Id id) {
        return ledger.read(id.thread(), List.of(Doc.question(id.number())), thread -> in(thread, caller, id));
    }

    private Optional<Found> in(ThreadView thread, Caller caller, Id id) {
        if (!thread.exists() || !caller.seesQuestionsOf(thread.origin().owner())) return Optional.empty();
        return thread.find(Doc.question(id.number()))
                .map(question -> new Found(
                        id,
                        thread.origin().owner(),
                        question,
                        ledger.policy().needsApprover(question),
                        question.isOpen()
                                && !question.isOverdue(ledger.now())
                                && Approvals.mayAnswer(thread, question, ledger.policy(), Optional.of(caller))));
    }
}
