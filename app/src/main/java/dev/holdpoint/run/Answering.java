package dev.holdpoint.run;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.ThreadDraft;
import dev.holdpoint.run.ledger.ThreadView;
import dev.holdpoint.run.transition.Turns;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads one request's answers against a thread's open questions. */
final class Answering {
    private final Agents agents;
    private @Nullable List<Integer> firstSeen;

    Answering(Agents agents) {
        this.agents = agents;
    }

    /**
     * A request that lost a race is tried again on the winner's result. It must not then answer a later question, or
     * start a run, with words that were meant for the question that it first saw.
     */
    void requireSameQuestions(ThreadView thread) {
        List<Integer> open = thread.latestTurn().map(Turn::questions).orElse(List.of());
        if (firstSeen == null) firstSeen = open;
        if (!firstSeen.equals(open)) {
            throw Refusal.conflict(
                    "question_settled", "Another request reached this thread first. This one was not kept.");
        }
    }

    /** Empty if the value does not fit. */
    Optional<Turns.Fitting> read(ThreadDraft thread, QuestionRecord question, JsonNode value) {
        if (value.asText().length() > Inputs.MAX_TEXT) {
            throw Refusal.invalid(
                    "value", "The answer is over the message length limit of " + Inputs.MAX_TEXT + " characters.");
        }
        JsonNode given = Json.mapText(value, text -> clean(thread, text));
        return question.posed()
                .form()
                .read(given)
                .map(accepted -> new Turns.Fitting(question, accepted, Text.trim(given.asText())));
    }

    String clean(ThreadDraft thread, String text) {
        return agents.cleanerOf(thread.run()).apply(text);
    }

    static Refusal misfit(QuestionRecord question) {
        return new Refusal(
                Refusal.Kind.INVALID,
                "answer_does_not_fit",
                "value",
                "That does not answer the open question, which stays open. "
                        + question.posed().form().hint());
    }
}
