package dev.holdpoint.thread;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.SinceFormat;
import java.math.BigInteger;
import java.security.SecureRandom;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A question that was put to a person. It is open until it has a settlement.
 *
 * @param step the name that its answer is recorded under
 * @param reference an unguessable token that identifies the question in chat text
 * @param argumentsSchema the schema of a tool call's arguments, if they can be edited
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
        @Nullable Settlement settlement,
        @SinceFormat(2) @Nullable Ballot ballot,
        @SinceFormat(2) @Nullable ObjectNode argumentsSchema) {

    private static final SecureRandom RANDOM = new SecureRandom();

    /** 80 bits, as 16 letters and digits. */
    public static String newReference() {
        return "%16s".formatted(new BigInteger(80, RANDOM).toString(32)).replace(' ', '0');
    }

    public enum Status {
        OPEN,
        ANSWERED,
        EXPIRED,
        CANCELLED,
        /** Somebody edited the request, and a new question takes its place. */
        @SinceFormat(2)
        SUPERSEDED;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * The agent's terms combined with the server's policy, fixed when the question was asked.
     *
     * @param needsApprover whether the agent or a setting reserves the question. A rule can reserve it too
     * @param screened whether there were rules to try on it, even if none matched
     */
    public record Conditions(
            @Nullable Long deadline,
            boolean needsApprover,
            @SinceFormat(2) @Nullable Rule rule,
            @SinceFormat(2) boolean screened) {
        public boolean isReserved() {
            return needsApprover || (rule != null && rule.demandsApprovers());
        }
    }

    /** Who answered or cancelled: a display name, and the principal, which never changes. */
    public record Person(String name, String principal) {
        /** Stands for a rule that approves. No caller has such a principal. */
        public static Person of(Rule rule) {
            return new Person("rule:" + rule.name(), "rule:" + rule.name());
        }
    }

    /** How a question was closed. {@code answer} is JSON null if there is none; {@code by} is null for an expiry. */
    public record Settlement(
            Status status,
            long at,
            JsonNode answer,
            @Nullable Person by,
            @Nullable String comment) {
        /** Completes "It was ...". */
        public String describe() {
            if (status == Status.SUPERSEDED)
                return "replaced with an edited request"
                        + (by == null || by.principal().isEmpty() ? "" : " by " + by.name());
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

    public Optional<Rule> rule() {
        return Optional.ofNullable(conditions.rule());
    }

    /** The stored ballot, or else an empty one. */
    public Ballot progress() {
        return requireNonNullElse(ballot, Ballot.EMPTY);
    }

    /** How many people must agree. */
    public int quorum() {
        return rule().map(Rule::quorum).orElse(1);
    }

    /** The people whom its rule names, with those whom an escalation has added. */
    public List<People> people() {
        return Stream.concat(
                        rule().map(Rule::approvers).map(Rule.Approvers::people).stream(),
                        rule()
                                .map(Rule::escalation)
                                .filter(_ -> progress().escalated())
                                .map(Rule.Escalation::people)
                                .stream())
                .toList();
    }

    /** When it is to be escalated, if it has not been yet. */
    public Optional<Long> escalatesAt() {
        return rule().map(Rule::escalation)
                .filter(_ -> !progress().escalated())
                .map(escalation -> askedAt + escalation.after());
    }

    /** The earliest of its deadline, its escalation and its next reminder. */
    public Optional<Long> dueAt() {
        return Stream.of(
                        Optional.ofNullable(conditions.deadline()),
                        escalatesAt(),
                        Optional.ofNullable(progress().remindAt()))
                .flatMap(Optional::stream)
                .min(Comparator.naturalOrder());
    }

    public QuestionRecord asSeenBy(Caller caller) {
        return asSeenBy(caller.owner());
    }

    /** A visitor is not told the rule, which members of staff may answer or did, or what they noted. */
    public QuestionRecord asSeenBy(Owner reader) {
        if (!reader.isVisitor()) return this;
        QuestionRecord shown = with(new Conditions(conditions.deadline(), conditions.isReserved(), null, false))
                .with(progress()
                        .withVotes(progress().votes().stream()
                                .filter(vote -> vote.by().principal().equals(reader.principal()))
                                .toList()));
        return settlement == null
                        || settlement.by() == null
                        || settlement.by().principal().equals(reader.principal())
                ? shown
                : shown.settled(new Settlement(settlement.status(), settlement.at(), settlement.answer(), null, null));
    }

    public QuestionRecord settled(Settlement how) {
        return new QuestionRecord(
                number, run, agent, step, reference, posed, askedAt, conditions, how, ballot, argumentsSchema);
    }

    public QuestionRecord numbered(int given) {
        return new QuestionRecord(
                given, run, agent, step, reference, posed, askedAt, conditions, settlement, ballot, argumentsSchema);
    }

    public QuestionRecord with(Ballot changed) {
        return new QuestionRecord(
                number,
                run,
                agent,
                step,
                reference,
                posed,
                askedAt,
                conditions,
                settlement,
                changed.equals(Ballot.EMPTY) ? null : changed,
                argumentsSchema);
    }

    public QuestionRecord with(Conditions changed) {
        return new QuestionRecord(
                number, run, agent, step, reference, posed, askedAt, changed, settlement, ballot, argumentsSchema);
    }
}
