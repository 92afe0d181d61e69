package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Text;
import java.math.BigInteger;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A question that was put to a person. It is open until it has a settlement.
 *
 * @param step the name that its answer is recorded under
 * @param reference an unguessable token that identifies the question in chat text
 */
public record QuestionRecord(
        int number,
        int run,
        String agent,
        String step,
        String reference,
        Question.Posed posed,
        long askedAt,
        Conditions conditions,
        @Nullable Settlement settlement) {

    private static final SecureRandom RANDOM = new SecureRandom();

    /** 80 bits, as 16 letters and digits. */
    public static String newReference() {
        return "%16s".formatted(new BigInteger(80, RANDOM).toString(32)).replace(' ', '0');
    }

    public enum Status {
        OPEN,
        ANSWERED,
        EXPIRED,
        CANCELLED;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The agent's terms combined with the server's policy, fixed when the question was asked. */
    public record Conditions(@Nullable Long deadline, boolean needsApprover) {}

    /** Who answered or cancelled: a display name, and the principal, which never changes. */
    public record Person(String name, String principal) {}

    /** How a question was closed. {@code answer} is JSON null if there is none; {@code by} is null for an expiry. */
    public record Settlement(
            Status status,
            long at,
            JsonNode answer,
            @Nullable Person by,
            @Nullable String comment) {
        /** Completes "It was ...". */
        public String describe() {
            return (status == Status.EXPIRED ? "left to expire" : status.label())
                    + (by == null || by.principal().isEmpty() ? "" : " by " + by.name())
                    + words().map(words -> ", with \"" + Text.shorten(words, 80) + "\"")
                            .orElse("");
        }

        private Optional<String> words() {
            if (answer.isBoolean()) return Optional.of(answer.booleanValue() ? "yes" : "no");
            if (answer.isObject()) return Optional.of(answer.toString());
            return answer.isNull() ? Optional.empty() : Optional.of(answer.asText());
        }
    }

    public Status status() {
        return settlement == null ? Status.OPEN : settlement.status();
    }

    public boolean isOverdue(long now) {
        return conditions.deadline() != null && conditions.deadline() <= now;
    }

    /** A short id that a person uses to choose among several open questions: the last eight digits of the id. */
    public String handle() {
        return HexFormat.of().toHexDigits(number);
    }

    public boolean isOpen() {
        return settlement == null;
    }

    /** A visitor is not told which member of staff answered, or what they noted. */
    public QuestionRecord asSeenBy(Caller caller) {
        if (caller.visitor() == null
                || settlement == null
                || settlement.by() == null
                || settlement.by().principal().equals(caller.owner().principal())) return this;
        return settled(new Settlement(settlement.status(), settlement.at(), settlement.answer(), null, null));
    }

    public QuestionRecord settled(Settlement how) {
        return new QuestionRecord(number, run, agent, step, reference, posed, askedAt, conditions, how);
    }
}
