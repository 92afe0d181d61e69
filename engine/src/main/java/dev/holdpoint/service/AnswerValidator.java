package dev.holdpoint.service;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.CallerTransitions;
import java.time.Duration;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one request's answers against a thread's open questions. */
public final class AnswerValidator {
    /** A repeat of an answer that arrives this soon is a double send. Nobody has read the reply yet. */
    private static final Duration DOUBLE_SEND = Duration.ofSeconds(3);

    private static final Pattern NAMING = Pattern.compile("\\[?(?:[\\p{XDigit}-]{28})?(\\p{XDigit}{8})]?[\\s:=-]+(.+)");

    private final AgentRegistry agents;
    private @Nullable List<Integer> firstSeen;

    public AnswerValidator(AgentRegistry agents) {
        this.agents = agents;
    }

    /**
     * A request that lost a race is tried again on the winner's result. It must not then answer a later question, or
     * start a run, with words that were meant for the question that it first saw.
     */
    public void requireSameQuestions(ThreadView thread) {
        List<Integer> open = thread.latestTurn().map(Turn::questions).orElse(List.of());
        if (firstSeen == null) firstSeen = open;
        if (!firstSeen.equals(open)) {
            throw RequestException.conflict(
                    "question_settled", "Another request reached this thread first. This one was not kept.");
        }
    }

    /** "Yes" may well answer a request for detail. Sent twice, it must not go on to approve what is asked next. */
    public static void refuseRepeatedText(ThreadDraft thread, CallerTransitions.ValidAnswer unnamed) {
        if (unnamed.question().posed().form() instanceof AnswerForm.FreeText) return;
        for (QuestionRecord question : justAnswered(thread)) {
            if (isRepeatedText(question, unnamed.words())) throw CallerTransitions.settled(thread, question);
        }
    }

    /** The loser of two simultaneous answers can arrive after the winner's run has ended. It must not start a new one. */
    public static void refuseLateAnswer(ThreadDraft thread, String text) {
        for (QuestionRecord question : justAnswered(thread)) {
            AnswerForm form = question.posed().form();
            boolean repeats = form instanceof AnswerForm.FreeText
                    ? isRepeatedText(question, text)
                    : form.read(TextNode.valueOf(text)).isPresent();
            if (repeats) throw CallerTransitions.settled(thread, question);
        }
    }

    private static List<QuestionRecord> justAnswered(ThreadDraft thread) {
        Turn turn = thread.header().turn();
        if (turn == null || turn.number() == turn.run() || thread.now() - turn.startedAt() > DOUBLE_SEND.toMillis())
            return List.of();
        return thread.questionsOf(thread.turn(turn.number() - 1));
    }

    private static boolean isRepeatedText(QuestionRecord question, String text) {
        return question.posed().form() instanceof AnswerForm.FreeText
                && question.settlement() != null
                && question.settlement().answer().asText().equals(Text.trim(text));
    }

    /** Reads lines such as "4a1b2c3d yes", each of which names a question by its id or the end of it. Empty unless all do. */
    public static List<Answer> named(ThreadView thread, String text) {
        var answers = new LinkedHashMap<Id, Answer>();
        for (String line : text.lines().filter(line -> !Text.isBlank(line)).toList()) {
            Matcher parts = NAMING.matcher(Text.trim(line));
            if (!parts.matches()) return List.of();
            Id question = thread.id().id(HexFormat.fromHexDigits(parts.group(1)));
            if (thread.find(Doc.question(question.number())).isEmpty()
                    || answers.put(question, new Answer(question, TextNode.valueOf(parts.group(2)))) != null)
                return List.of();
        }
        return List.copyOf(answers.values());
    }

    /** Empty if the value does not fit. */
    public Optional<CallerTransitions.ValidAnswer> validate(
            ThreadDraft thread, QuestionRecord question, Answer answer) {
        JsonNode value = answer.value();
        if (value.asText().length() > Inputs.MAX_TEXT) {
            throw RequestException.invalid(
                    "value", "The answer is over the message length limit of " + Inputs.MAX_TEXT + " characters.");
        }
        JsonNode given = Json.mapText(value, text -> clean(thread, text));
        return question.posed()
                .form()
                .read(given)
                .map(accepted -> new CallerTransitions.ValidAnswer(
                        question,
                        accepted,
                        Text.trim(given.asText()),
                        answer.comment() == null
                                ? question.posed().form().reasonIn(given).orElse(null)
                                : clean(thread, answer.comment())));
    }

    public String clean(ThreadDraft thread, String text) {
        return agents.cleanerOf(thread.run()).apply(text);
    }

    /** For callers that can be told that their answer was refused. The thread is paused. */
    void answer(ThreadDraft thread, Answer answer, TurnAdmission admission) {
        requireSameQuestions(thread);
        thread.fetchAround(thread.turn());
        QuestionRecord question = CallerTransitions.questionFor(thread, answer.question());
        Approvals.require(thread, question);
        CallerTransitions.ValidAnswer valid = validate(thread, question, answer).orElseThrow(() -> misfit(question));
        if (answer.question() == null) refuseRepeatedText(thread, valid);
        CallerTransitions.answer(
                thread, List.of(valid), thread.run().callerOptions(), admission.leaseToContinue(thread, thread.run()));
    }

    private static RequestException misfit(QuestionRecord question) {
        return new RequestException(
                RequestException.Kind.INVALID,
                "answer_does_not_fit",
                "value",
                "That does not answer the open question, which stays open. "
                        + question.posed().form().hint());
    }
}
