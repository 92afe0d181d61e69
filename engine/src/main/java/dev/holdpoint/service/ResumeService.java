package dev.holdpoint.service;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.admission.TurnRequest;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.transition.CallerTransitions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Answers questions, or gives them up, for protocols on which a settled question is no error. As on {@link RunService},
 * the caller must be the run's owner or an admin. {@link OutcomeReader} then tells what the run has come to.
 */
public final class ResumeService {
    private static final String NOTHING_TO_TAKE = "nothing_to_take";

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;

    /**
     * What a request came to.
     *
     * @param turn the turn that it began or joined. Empty if it changed nothing, as with a repeat
     * @param refusals by question, why an answer was not taken although its question is open
     */
    public record Resumed(Optional<Id> turn, Map<Id, RequestException> refusals) {}

    public ResumeService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.repository = repository;
        this.agents = agents;
        this.admission = admission;
    }

    /**
     * Takes, in one commit, whatever can be taken. The questions must be distinct, and of one thread. Giving one up does now
     * what its deadline would, in the caller's name: see {@link CallerTransitions#mayTakeDefault}.
     */
    public Resumed resume(Caller caller, List<Answer> answers, List<Id> givenUp) {
        List<Id> named = Stream.concat(
                        answers.stream().map(answer -> requireNonNull(answer.question())), givenUp.stream())
                .toList();
        if (named.stream().distinct().count() < named.size())
            throw RequestException.invalid("", "A request can name each question only once.");
        Id first = named.getFirst();
        // A deadline that has passed is applied first, and in the server's name, so that the caller gets its outcome.
        var _ = repository.change(first.thread(), List.of(Doc.question(first.number())), thread -> {
            named.forEach(id -> require(thread, caller, id));
            if (thread.status() == RunStatus.INTERRUPTED) CallerTransitions.expire(thread);
            return true;
        });
        var refusals = new HashMap<Id, RequestException>();
        try {
            TurnAdmission.Accepted accepted = admission.admit(
                    TurnRequest.onThread(caller, null, first.thread(), Doc.question(first.number()), thread -> {
                        refusals.clear();
                        apply(thread, answers, givenUp, refusals);
                    }));
            return new Resumed(Optional.of(accepted.turn()), Map.copyOf(refusals));
        } catch (RequestException refusal) {
            if (!refusal.code().equals(NOTHING_TO_TAKE)) throw refusal;
            return new Resumed(Optional.empty(), Map.copyOf(refusals));
        }
    }

    private void apply(ThreadDraft thread, List<Answer> answers, List<Id> givenUp, Map<Id, RequestException> refusals) {
        AnswerValidator validator = AnswerValidator.of(agents, thread);
        var defaulted = new ArrayList<QuestionRecord>();
        for (Id id : givenUp) {
            if (!takesAnswers(validator, id)) continue;
            QuestionRecord question = validator.questionFor(id);
            if (!CallerTransitions.mayTakeDefault(thread, question)) {
                CallerTransitions.cancel(thread, thread.run());
                return;
            }
            if (thread.status() == RunStatus.RUNNING) refusals.put(id, CallerTransitions.busy());
            else defaulted.add(question);
        }
        var valid = new ArrayList<CallerTransitions.ValidAnswer>();
        for (Answer answer : answers) {
            Id id = requireNonNull(answer.question());
            if (!takesAnswers(validator, id) || hasVoted(validator, id)) continue;
            try {
                valid.add(validator.require(answer));
            } catch (RequestException refusal) {
                if (refusal.kind() != RequestException.Kind.INVALID
                        && refusal.kind() != RequestException.Kind.FORBIDDEN) throw refusal;
                refusals.put(id, refusal);
            }
        }
        if (valid.isEmpty() && defaulted.isEmpty())
            throw RequestException.conflict(NOTHING_TO_TAKE, "The request changes no question.");
        Lease lease = admission.leaseToContinue(thread, thread.run());
        CallerTransitions.answer(thread, valid, lease);
        CallerTransitions.takeDefaults(thread, defaulted, lease);
    }

    private static boolean takesAnswers(AnswerValidator validator, Id id) {
        QuestionRecord question = require(validator.thread(), validator.caller(), id);
        return question.isOpen() && !question.isOverdue(validator.now());
    }

    private static boolean hasVoted(AnswerValidator validator, Id id) {
        return validator
                .questionFor(id)
                .progress()
                .hasVoted(validator.caller().owner().principal());
    }

    static QuestionRecord require(ThreadView thread, Caller caller, Id id) {
        thread.requireVisible(caller, "question");
        return thread.find(Doc.question(id.number()))
                .filter(_ -> id.thread().equals(thread.id()))
                .orElseThrow(() -> RequestException.notFound("question"));
    }
}
