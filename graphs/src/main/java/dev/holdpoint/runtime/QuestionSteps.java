package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Question;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Asks a node's questions. An answer is valid only while the payload matches what the person was shown. On a mismatch the
 * attempt is marked as superseded, and the question is asked again under the next attempt's step. A later attempt is
 * marked as confirmed once its payload has matched, which tells one new change from a payload that changes on every pass.
 */
record QuestionSteps(Scope scope, Branch branch) {
    private static final String ASKED_AGAIN = "#changed";
    private static final String SUPERSEDED = "#superseded";
    private static final String PAYLOAD_CONFIRMED = "#held";

    <P extends Record, A> Question.Answered<A> consult(
            String name, Question<P, A> question, Question.Posed posed, Supplier<Ask> ask) {
        String step = await(name, posed, ask);
        try {
            return new Question.Answered<>(
                    question.answer(((Step.Done) requireNonNull(scope.get(step))).result()), commentOn(step));
        } catch (IllegalArgumentException e) {
            // Replace the answer with a rejection, so that a retry drops it and asks again.
            scope.record(step, new Step.Rejected("it does not fit the question's record"));
            throw FatalFailure.suspend(
                    "invalid_answer",
                    "The answer to " + posed.type() + " does not fit its record. Retry the run to be asked again.");
        }
    }

    /** Pauses unless the question was answered or edited as it is posed now. Returns the step that holds the one or the other. */
    String await(String name, Question.Posed posed, Supplier<Ask> ask) {
        int attempt = 0;
        while (scope.get(stepOf(name, attempt) + SUPERSEDED) != null) attempt++;
        String step = stepOf(name, attempt);
        if (!(scope.get(step) instanceof Step.Done || scope.get(step) instanceof Step.Edited))
            throw scope.pause(step, ask.get());
        Optional<String> changed = changedField(step, posed);
        if (changed.isPresent()) throw mismatch(name, attempt, ask.get(), changed.get());
        if (attempt > 0 && scope.get(step + PAYLOAD_CONFIRMED) == null)
            scope.record(step + PAYLOAD_CONFIRMED, Step.DONE);
        branch.answered(scope.full(step), attempt, scope.get(step + Branch.ACTED_ON) != null);
        branch.votesWere(scope.votesOn(step));
        return step;
    }

    Optional<String> commentOn(String step) {
        return scope.get(step + Checkpoint.COMMENT) instanceof Step.Done(JsonNode comment)
                ? Optional.of(comment.asText())
                : Optional.empty();
    }

    private static String stepOf(String name, int attempt) {
        return attempt == 0 ? name : name + ASKED_AGAIN + attempt;
    }

    /** Skips {@code anyMessage}, which approves nothing and whose link varies, and format 1, which has no payload. */
    private Optional<String> changedField(String step, Question.Posed posed) {
        return !(posed.form() instanceof AnswerForm.AnyMessage)
                        && scope.get(step + Checkpoint.ASKED) instanceof Step.Done(JsonNode shown)
                ? Json.difference(shown, posed.payload())
                : Optional.empty();
    }

    private Suspension mismatch(String name, int attempt, Ask ask, String field) {
        Question.Posed posed = ask.posed();
        String step = stepOf(name, attempt);
        if (scope.get(step + Branch.ACTED_ON) != null) return changed(posed, field, "after its answer was acted on");
        if (attempt > 0 && scope.get(step + PAYLOAD_CONFIRMED) == null) {
            // Replace the answer with a rejection, so that a retry drops it and asks again.
            scope.record(step, new Step.Rejected("its payload changed"));
            return changed(posed, field, "twice in a row while a person was asked");
        }
        scope.record(step + SUPERSEDED, new Step.Marked());
        return scope.pause(stepOf(name, attempt + 1), ask);
    }

    private static Suspension changed(Question.Posed posed, String field, String when) {
        return FatalFailure.suspend(
                "payload_changed",
                "The field " + field + " of the question " + posed.type() + " changed " + when
                        + ". The agent must read such a value with run.step, so that every pass sees the same.");
    }
}
