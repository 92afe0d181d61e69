package dev.holdpoint.service;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.admission.TurnRequest;
import dev.holdpoint.api.Question;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.Listing;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.CallerTransitions;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Lists, reads and answers questions by their own ids, as the inbox does. */
public final class QuestionService {
    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;

    /** {@code mayAnswer} is whether the question is open to an answer from the caller who looked it up. */
    public record Found(Id id, Owner owner, QuestionRecord question, boolean needsApprover, boolean mayAnswer) {}

    public record Filter(
            Optional<QuestionRecord.Status> status,
            Optional<String> agent,
            Optional<String> type,
            boolean newestFirst) {}

    public record Backlog(long open, Duration oldest) {}

    public QuestionService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.repository = repository;
        this.agents = agents;
        this.admission = admission;
    }

    public Found get(Caller caller, Id id) {
        return find(caller, id).orElseThrow(() -> RequestException.notFound("question"));
    }

    public Page<Found> list(Caller caller, Filter filter, @Nullable Id after, int limit) {
        String position = after == null
                ? null
                : find(caller, after)
                        .map(last -> Index.position(last.question().askedAt(), last.id()))
                        .orElseThrow(() -> RequestException.invalid(
                                "after", "after must be the id of a question that still exists."));
        var query = new Index.Query(
                caller.isApprover() ? Optional.empty() : Optional.of(caller.owner()),
                List.of(
                        filter.status().map(QuestionRecord.Status::label),
                        filter.agent(),
                        filter.type().map(Question::plainType)),
                position,
                filter.newestFirst(),
                limit);
        return Listing.page(
                repository,
                Index.Kind.QUESTIONS,
                query,
                id -> Doc.question(id.number()),
                (thread, id) -> in(thread, caller, id));
    }

    public void answer(
            Caller caller, Id id, JsonNode value, @Nullable String comment, @Nullable Idempotency idempotency) {

        var _ = admission.admit(TurnRequest.onThread(
                caller, idempotency, id.thread(), Doc.question(id.number()), thread -> {
                    if (in(thread, caller, id).isEmpty()) throw RequestException.notFound("question");
                    thread.fetchAround(thread.turn());
                    CallerTransitions.ValidAnswer valid =
                            AnswerValidator.of(agents, thread).require(new Answer(id, value, comment));
                    CallerTransitions.answer(thread, List.of(valid), admission.leaseToContinue(thread, thread.run()));
                }));
    }

    /** The number of open questions of all owners, and the age of the oldest. */
    public Backlog backlog() {
        var oldestOpen = new Index.Query(
                Optional.empty(), List.of(Optional.of(QuestionRecord.Status.OPEN.label())), null, false, 1);
        long now = repository.now();
        long askedAt = Listing.page(
                        repository,
                        Index.Kind.QUESTIONS,
                        oldestOpen,
                        id -> Doc.question(id.number()),
                        (thread, id) -> thread.find(Doc.question(id.number())))
                .items()
                .stream()
                .mapToLong(QuestionRecord::askedAt)
                .min()
                .orElse(now);
        return new Backlog(repository.search(Index::openQuestions), Duration.ofMillis(now - askedAt));
    }

    private Optional<Found> find(Caller caller, Id id) {
        return repository.read(id.thread(), List.of(Doc.question(id.number())), thread -> in(thread, caller, id));
    }

    private Optional<Found> in(ThreadView thread, Caller caller, Id id) {
        if (!thread.exists() || !caller.seesQuestionsOf(thread.origin().owner())) return Optional.empty();
        return thread.find(Doc.question(id.number()))
                .map(question -> new Found(
                        id,
                        thread.origin().owner(),
                        question,
                        repository.policy().needsApprover(question),
                        question.isOpen()
                                && !question.isOverdue(repository.now())
                                && Approvals.mayAnswer(thread, question, repository.policy(), Optional.of(caller))));
    }
}
