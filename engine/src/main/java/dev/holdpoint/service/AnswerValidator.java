package dev.holdpoint.service;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Text;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.SchemaCheck;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.CallerTransitions;
import dev.holdpoint.transition.RuleSelection;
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
                        "That does not answer the open question, which stays open. " + problemWith(question, answer)));
        if (answer.question() == null) refuseRepeatedText(valid);
        return valid;
    }

    /** The open question with this id, or with no id the only one that is open. */
    public QuestionRecord questionFor(@Nullable Id id) {
        QuestionRecord question = id == null ? onlyOpenQuestion() : openQuestion(id);
        if (question.isOverdue(now))
            throw RequestException.conflict("question_settled", "That question is settled: its deadline has passed.");
        return adopted(question);
    }

    QuestionRecord adopted(QuestionRecord question) {
        return RuleSelection.adopted(thread, policy, agents.names(), question);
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
        return Approvals.mayAnswer(thread, adopted(question), policy, caller.actor());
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
                .filter(accepted -> rejectionByRecord(question, accepted).isEmpty())
                .map(accepted -> new CallerTransitions.ValidAnswer(
                        question,
                        accepted,
                        given.isObject() ? given.toString() : Text.trim(given.asText()),
                        answer.comment() == null ? form.reasonIn(given).orElse(null) : clean(answer.comment()),
                        editedArguments(question, accepted, answer.arguments())));
    }

    /** Why {@link #validate} did not take the answer. */
    public String problemWith(QuestionRecord question, Answer answer) {
        JsonNode given = Json.mapText(answer.value(), this::clean);
        AnswerForm form = question.posed().form();
        return form.read(given)
                .flatMap(accepted -> rejectionByRecord(question, accepted))
                .orElseGet(() -> form.problemWith(given));
    }

    /** A form's record may refuse more than its schema does. Only a question that its agent declares can be tried here. */
    private Optional<String> rejectionByRecord(QuestionRecord question, JsonNode accepted) {
        if (!(question.posed().form() instanceof AnswerForm.Form) || Checkpoint.isDelegated(question.step()))
            return Optional.empty();
        try {
            agents.of(thread.get(Doc.run(question.run()))).stream()
                    .flatMap(agent -> agent.agent().questions().stream())
                    .filter(declared -> declared.type().equals(question.posed().type()))
                    .findFirst()
                    .ifPresent(declared -> declared.answer(accepted));
            return Optional.empty();
        } catch (IllegalArgumentException e) {
            Throwable own = e.getCause() == null ? null : e.getCause().getCause();
            return Optional.of(
                    own instanceof IllegalArgumentException && own.getMessage() != null
                            ? own.getMessage()
                            : question.posed().form().hint());
        }
    }

    /** Null if there are none, or if they are those that were shown, which makes the answer an ordinary vote. */
    private @Nullable ObjectNode editedArguments(QuestionRecord question, JsonNode value, @Nullable ObjectNode given) {
        if (given == null) return null;
        if (Ask.toolOf(question.posed()).isEmpty()) throw badEdit("Only a tool call has arguments to edit.");
        if (!BooleanNode.TRUE.equals(value)) throw badEdit("Edited arguments need the value true.");
        if (given.toString().length() > Inputs.MAX_TEXT)
            throw badEdit("They are over the length limit of " + Inputs.MAX_TEXT + " characters.");
        if (Ask.argumentsOf(question.posed())
                .filter(shown -> Json.sorted(shown).equals(Json.sorted(given)))
                .isPresent()) return null;
        ObjectNode schema = question.argumentsSchema();
        if (schema == null)
            throw badEdit("The tool's schema is not known, so the call can only be approved as it is, or refused.");
        // A misspelt name would otherwise pass the check, and the tool would not get the value.
        ObjectNode closed =
                schema.has("additionalProperties") ? schema : schema.deepCopy().put("unevaluatedProperties", false);
        SchemaCheck.violation(closed, given).ifPresent(problem -> {
            throw badEdit(problem);
        });
        return given;
    }

    private static RequestException badEdit(String problem) {
        return new RequestException(
                RequestException.Kind.INVALID,
                "arguments_do_not_fit",
                "arguments",
                "The arguments were not taken, and the question stays open. " + problem);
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
