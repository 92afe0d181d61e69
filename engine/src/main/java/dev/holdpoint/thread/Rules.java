package dev.holdpoint.thread;

import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.approval.Screening;
import dev.holdpoint.approval.Subject;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The operator's approval rules, in the order of their file. */
public record Rules(List<Entry> entries) {
    public static final Rules NONE = new Rules(List.of());

    public record Entry(Rule rule, Condition when) {}

    /** A rule's {@code when}. It must be free of side effects, and must not throw. */
    @FunctionalInterface
    public interface Condition {
        Result evaluate(Subject subject);
    }

    public sealed interface Result {
        record Evaluated(boolean holds) implements Result {}

        /** {@code reason} may quote the subject's values, so it must not be logged. */
        record Failed(String reason) implements Result {}
    }

    public boolean isEmpty() {
        return entries.isEmpty();
    }

    /**
     * The first rule that matches. A condition that cannot be evaluated matches only if its rule demands approvers.
     *
     * @param delegators the agents that delegated to the subject's. A rule that demands approvers is also tried with each
     *     of their names, so that delegation cannot get round it
     * @param mayApprove false to pass over the rules that approve, for a question that they must not settle
     */
    public Optional<Rule> match(Subject subject, List<String> delegators, boolean mayApprove) {
        return entries.stream()
                .filter(entry -> mayApprove || !entry.rule().approve())
                .filter(entry -> matches(entry, subject)
                        || (entry.rule().demandsApprovers()
                                && delegators.stream().anyMatch(agent -> matches(entry, subject.withAgent(agent)))))
                .map(Entry::rule)
                .findFirst();
    }

    /** As the other {@code match}. A call whose arguments cannot be read gets some rule that demands approvers, if there is one. */
    public Optional<Rule> match(Ask ask, Owner owner, boolean mayApprove) {
        if (entries.isEmpty() || ask.posed().form() instanceof AnswerForm.AnyMessage) return Optional.empty();
        boolean readable = Ask.argumentsOf(ask.posed()).isPresent();
        Optional<Rule> found = match(ask.subject(owner.principal()), ask.delegators(), mayApprove && readable);
        return readable
                ? found
                : Stream.concat(found.stream(), entries.stream().map(Entry::rule))
                        .filter(Rule::demandsApprovers)
                        .findFirst();
    }

    /** These rules, for the runs of one owner. */
    public Screening screening(Owner owner) {
        return new Screening() {
            @Override
            public boolean hasRules() {
                return !isEmpty();
            }

            @Override
            public boolean demandsApprovers(Ask ask) {
                return match(ask, owner, true).filter(Rule::demandsApprovers).isPresent();
            }
        };
    }

    private static boolean matches(Entry entry, Subject subject) {
        return entry.when().evaluate(subject) instanceof Result.Evaluated(boolean holds)
                ? holds
                : entry.rule().demandsApprovers();
    }
}
