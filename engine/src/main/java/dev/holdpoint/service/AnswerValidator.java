package dev.holdpoint.service;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.CallerTransitions;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Checks one caller's answers against a thread's questions, at one moment. It changes nothing. */
public record AnswerValidator(AgentRegistry agents, ThreadView thread, Caller caller, Policy policy, long now) {
    /** An answer that is repeated this soon is a double send, since nobody can have read the reply yet. */
    private static final Duration DOUBLE_SEND = Duration.ofSeconds(3);

    public static AnswerValidator of(AgentRegistry agents, ThreadDraft thread) {
        return new AnswerValidator(agents, thread, thread.caller().orElseThrow(), thread.policy(), thread.now());
    }

    /** For routes that can reply with an error. A chat asks again instead. */
    public CallerTransitions.ValidAnswer require(Answer answer) {
        QuestionRecord question = questionFor(answer.question());
        if (!mayAnswer(question)) throw Approvals.forbidden(question);
        CallerTransitions.ValidAnswer valid = validate(question, answer)
                .orElseThrow(() -> new RequestException(
                        RequestException.Kind.INVALID,
                        "answer_does_not_fit",
                        "value",
                        "That does not answer the open question, which stays open. "
                                + (answer.value().isObject()
                                                && question.posed().form() instanceof AnswerForm.YesNoOrUpdate form
                                        ? form.rulesOfUpdate()
                                        : question.posed().form().hint())));
        if (answer.question() == null) refuseRepeatedText(valid);
        return valid;
    }

    /** The open question with this id, or with no id the only one that is open. */
    public QuestionRecord questionFor(@Nullable Id id) {
        QuestionRecord question = id == null ? onlyOpenQuestion() : openQuestion(id);
        if (question.isOverdue(now))
            throw RequestException.conflict("question_settled", "That question is settled: its deadline has passed.");
        return question;
    }

    private QuestionRecord onlyOpenQuestion() {
        List<QuestionRecord> open = thread.openQuestions();
        if (open.size() == 1) return open.getFirst();
        throw RequestException.invalid(
                "question_id", open.size() + " questions are open, so question_id must name one.");
    }

    private QuestionRecord openQuestion(Id id) {
        QuestionRecord question = thread.find(Doc.question(id.number()))
                .filter(_ -> id.thread().equals(thread.id()))
                .orElseThrow(() -> RequestException.notFound("question here"));
        if (!question.isOpen()) throw alreadySettled(question);
        return question;
    }

    public RequestException alreadySettled(QuestionRecord question) {
        return RequestException.conflict(
                "question_settled",
                "That question is settled: it was "
                        + requireNonNull(question.asSeenBy(caller).settlement()).describe() + ".");
    }

    public boolean mayAnswer(QuestionRecord question) {
        return Approvals.mayAnswer(thread, question, policy, Optional.of(caller));
    }

    /** Empty if the value does not fit the question's form. */
    public Optional<CallerTransitions.ValidAnswer> validate(QuestionRecord question, Answer answer) {
        if ((answer.value().isObject()
                                ? answer.value().toString()
                                : answer.value().asText())
                        .length()
                > Inputs.MAX_TEXT) {
            throw RequestException.invalid(
                    "value", "The answer is over the message length limit of " + Inputs.MAX_TEXT + " characters.");
        }
        JsonNode given = Json.mapText(answer.value(), this::clean);
        AnswerForm form = question.posed().form();
        return form.read(given)
                .map(accepted -> new CallerTransitions.ValidAnswer(
                        question,
                        accepted,
                        given.isObject() ? given.toString() : Text.trim(given.asText()),
                        answer.comment() == null ? form.reasonIn(given).orElse(null) : clean(answer.comment())));
    }

    /** Passes a caller's text through the {@code clean} of the latest run's agent. */
    public String clean(String text) {
        return agents.cleanerOf(thread.runOf(thread.latestTurn().orElseThrow())).apply(text);
    }

    /** "Yes" can be the answer to a request for detail. Sent twice, it must not also approve what is asked next. */
    public void refuseRepeatedText(CallerTransitions.ValidAnswer unnamed) {
        if (unnamed.question().posed().form() instanceof AnswerForm.FreeText) return;
        for (QuestionRecord question : justAnswered()) {
            if (isRepeatedText(question, unnamed.words())) throw alreadySettled(question);
        }
    }

    /** The loser of two simultaneous answers can arrive after the winner's run has ended, and must not start a new run. */
    public void refuseLateAnswer(String text) {
        for (QuestionRecord question : justAnswered()) {
            AnswerForm form = question.posed().form();
            boolean repeats = form instanceof AnswerForm.FreeText
                    ? isRepeatedText(question, text)
                    : form.read(TextNode.valueOf(text)).isPresent();
            if (repeats) throw alreadySettled(question);
        }
    }

    private List<QuestionRecord> justAnswered() {
        Turn turn = thread.header().turn();
        if (turn == null || turn.number() == turn.run() || now - turn.startedAt() > DOUBLE_SEND.toMillis())
            return List.of();
        return thread.questionsOf(thread.turn(turn.number() - 1));
    }

    private static boolean isRepeatedText(QuestionRecord question, String text) {
        return question.posed().form() instanceof AnswerForm.FreeText
                && question.settlement() != null
                && question.settlement().answer().asText().equals(Text.trim(text));
    }
}
