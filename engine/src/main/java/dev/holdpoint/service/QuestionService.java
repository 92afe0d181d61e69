package dev.holdpoint.service;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.admission.TurnRequest;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Question;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.Listing;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Search;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.CallerTransitions;
import dev.holdpoint.transition.RuleSelection;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Lists, reads and answers questions by their own ids, as the inbox does. */
public final class QuestionService {
    private static final Duration REPLACEMENT_WAIT = Duration.ofSeconds(5);
    private static final int MAX_SEARCHED = 20_000;
    private static final int COUNT_BATCH = 500;

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;

    /**
     * {@code mayAnswer}, {@code mayEdit} and {@code mayReadRun} are what the caller who looked it up may do now.
     *
     * @param requester the owner's name for people to read; null if they are anonymous
     */
    public record Found(
            Id id,
            Owner owner,
            QuestionRecord question,
            Metadata metadata,
            boolean needsApprover,
            boolean mayAnswer,
            boolean mayEdit,
            boolean mayReadRun,
            @Nullable String requester) {}

    public record Filter(
            Optional<QuestionRecord.Status> status,
            Optional<String> agent,
            Optional<String> type,
            boolean newestFirst,
            Search search,
            QuestionMatch match) {}

    /** {@code types} are those of all the questions with the filter's status, so that a reader can choose another. */
    public record Count(long count, List<String> types) {}

    public record Backlog(long open, Duration oldest) {}

    public QuestionService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.repository = repository;
        this.agents = agents;
        this.admission = admission;
    }

    public Found get(Caller caller, Id id) {
        return find(caller, id).orElseThrow(() -> RequestException.notFound("question"));
    }

    /** For those who may use the thread, those whom the question awaits, and those who answered it. */
    public QuestionContext context(Caller caller, Id id) {
        return repository.read(id.thread(), List.of(Doc.question(id.number())), thread -> {
            Found found = in(thread, caller, id).orElseThrow(() -> RequestException.notFound("question"));
            if (!thread.isVisibleTo(caller)
                    && !found.mayAnswer()
                    && !Approvals.tookPart(thread, found.question(), repository.policy(), caller))
                throw new RequestException(
                        RequestException.Kind.FORBIDDEN,
                        "context_not_shared",
                        "",
                        "A question's context is for its owner, those who may answer it now, and those who did.");
            return QuestionContext.of(thread, found);
        });
    }

    public Page<Found> list(Caller caller, Filter filter, @Nullable Id after, int limit) {
        String position = after == null
                ? null
                : find(caller, after)
                        .map(last -> Index.position(last.question().askedAt(), last.id()))
                        .orElseThrow(() -> RequestException.invalid(
                                "after", "after must be the id of a question that still exists."));
        requireSearchable(caller, filter);
        return Listing.page(
                repository,
                Index.Kind.QUESTIONS,
                query(caller, filter, position, limit),
                id -> Doc.question(id.number()),
                (thread, id) -> matching(thread, caller, id, filter.match()));
    }

    public Count count(Caller caller, Filter filter) {
        Index.Query query = query(caller, filter, null, COUNT_BATCH);
        List<String> types = repository.search(index -> index.questionTypes(
                query.owner(), query.member(), filter.status().map(QuestionRecord.Status::label)));
        if (filter.match().equals(QuestionMatch.ALL))
            return new Count(repository.search(index -> index.count(Index.Kind.QUESTIONS, query)), types);
        requireSearchable(caller, filter);
        long count = Listing.ids(repository, Index.Kind.QUESTIONS, query)
                .filter(id -> {
                    boolean matches = repository
                            .readOrSkip(
                                    id.thread(),
                                    List.of(Doc.question(id.number())),
                                    thread -> in(thread, caller, id).filter(filter.match()::test))
                            .isPresent();
                    repository.memory().releaseReads();
                    return matches;
                })
                .count();
        return new Count(count, types);
    }

    private static Index.Query query(Caller caller, Filter filter, @Nullable String position, int limit) {
        return new Index.Query(
                caller.isApprover() ? Optional.empty() : Optional.of(caller.owner()),
                caller.membership(),
                List.of(
                        filter.status().map(QuestionRecord.Status::label),
                        filter.agent(),
                        filter.type().map(Question::plainType)),
                filter.search(),
                position,
                filter.newestFirst(),
                limit);
    }

    /** A search that stopped early would miss questions in silence, so one that is too wide is refused. */
    private void requireSearchable(Caller caller, Filter filter) {
        if (filter.match().equals(QuestionMatch.ALL)) return;
        long candidates = repository.search(index -> index.count(Index.Kind.QUESTIONS, query(caller, filter, null, 1)));
        if (candidates > MAX_SEARCHED)
            throw RequestException.invalid(
                    "q",
                    "A search reads at most " + MAX_SEARCHED + " questions, and this one has " + candidates
                            + ". Narrow it by status, agent, type or time.");
    }

    private Optional<Found> matching(ThreadView thread, Caller caller, Id id, QuestionMatch match) {
        Optional<Found> found = in(thread, caller, id).filter(match::test);
        if (found.isEmpty()) repository.memory().refund(thread.loadedBytes());
        return found;
    }

    /** The answer must name its question. */
    public void answer(Caller caller, Answer answer, @Nullable Idempotency idempotency) {
        Id id = requireNonNull(answer.question());

        var _ = admission.admit(TurnRequest.onThread(
                caller, idempotency, id.thread(), Doc.question(id.number()), thread -> {
                    if (in(thread, caller, id).isEmpty()) throw RequestException.notFound("question");
                    thread.fetchAround(thread.turn());
                    CallerTransitions.ValidAnswer valid =
                            AnswerValidator.of(agents, thread).require(answer);
                    CallerTransitions.answer(thread, List.of(valid), admission.leaseToContinue(thread, thread.run()));
                }));
    }

    /**
     * Like {@link #get}, but an edited question is returned once the worker has asked its replacement, or after a few seconds.
     * The editor can then go straight to the new question.
     */
    public Found getOnceReplaced(Caller caller, Id id) throws InterruptedException {
        Found found = get(caller, id);
        if (!awaitsReplacement(found)) return found;
        long deadline = System.nanoTime() + REPLACEMENT_WAIT.toNanos();
        try (var commits = new CommitWatcher(repository, id.thread())) {
            while (awaitsReplacement(get(caller, id))
                    && System.nanoTime() - deadline < 0
                    && repository.read(
                            id.thread(),
                            List.of(),
                            thread -> thread.exists() && thread.status() == RunStatus.RUNNING)) {
                var _ = commits.await(REPLACEMENT_WAIT.toNanos() / 10);
            }
        }
        return get(caller, id);
    }

    private static boolean awaitsReplacement(Found found) {
        return found.question().status() == QuestionRecord.Status.SUPERSEDED
                && found.question().progress().replacedBy() == null;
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
        if (!thread.exists()) return Optional.empty();
        Policy policy = repository.policy();
        return thread.find(Doc.question(id.number()))
                .map(question -> RuleSelection.adopted(thread, policy, agents.names(), question))
                .filter(question -> Approvals.maySee(thread, question, caller))
                .map(question -> {
                    boolean eligible = Approvals.awaits(thread, question, policy, caller, repository.now());
                    return new Found(
                            id,
                            thread.origin().owner(),
                            question.asSeenBy(caller),
                            thread.metadataOf(thread.labelsOf(question)),
                            policy.needsApprover(question),
                            eligible
                                    && !question.progress()
                                            .hasVoted(caller.owner().principal()),
                            eligible
                                    && (question.argumentsSchema() != null
                                            || question.posed().form() instanceof AnswerForm.YesNoOrUpdate),
                            eligible || thread.isVisibleTo(caller),
                            requester(thread, question));
                });
    }

    /** The server does not verify an end user, so the principal that vouches for one is named too. */
    private static @Nullable String requester(ThreadView thread, QuestionRecord question) {
        Owner owner = thread.origin().owner();
        if (owner.isVisitor()) return "A visitor";
        String name = thread.findRunOutline(question.run())
                .map(run -> run.start().ownerName())
                .orElseGet(owner::plainName);
        if (owner.user().isEmpty()) return name.isEmpty() ? null : name;
        return name.isEmpty() ? owner.user() : owner.user() + " via " + name;
    }
}
