package dev.holdpoint.run.data;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Question;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A question that was put to a person. It is open until it has a settlement.
 *
 * @param step the name that its answer is recorded under
 */
public record QuestionRecord(
        int number,
        int run,
        String agent,
        String step,
        Question.Posed posed,
        long askedAt,
        @Nullable Settlement settlement) {

    public enum Status {
        OPEN,
        ANSWERED,
        EXPIRED,
        CANCELLED;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The answer is JSON null if there is none. */
    public record Settlement(Status status, long at, JsonNode answer) {}

    public Status status() {
        return settlement == null ? Status.OPEN : settlement.status();
    }

    public QuestionRecord settled(Settlement how) {
        return new QuestionRecord(number, run, agent, step, posed, askedAt, how);
    }
}
