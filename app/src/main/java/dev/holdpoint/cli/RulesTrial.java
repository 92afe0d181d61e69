package dev.holdpoint.cli;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.approval.Subject;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.Rules;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Prints what each approval rule makes of a sample call, and which of them applies. */
record RulesTrial(Terminal terminal, Rules rules) {
    void run(Subject subject, boolean reserved) {
        for (Rules.Entry entry : rules.entries())
            terminal.say(Terminal.harmless("  " + entry.rule().name() + ": " + verdict(entry, subject)));
        boolean mayApprove = !reserved
                && !List.of(RunContext.EFFECT_UNCONFIRMED, ToolRun.CONSENT, ToolRun.INPUT)
                        .contains(Question.plainType(subject.type()));
        if (!mayApprove) terminal.say("No rule may approve this type of question.");
        rules.match(subject, List.of(), mayApprove)
                .ifPresentOrElse(this::describe, () -> terminal.say("No rule applies."));
    }

    private static String verdict(Rules.Entry entry, Subject subject) {
        return switch (entry.when().evaluate(subject)) {
            case Rules.Result.Evaluated(boolean holds) -> holds ? "matches" : "does not match";
            case Rules.Result.Failed(String reason) ->
                "cannot be evaluated (" + reason + "), so it "
                        + (new Rules(List.of(entry))
                                        .match(subject, List.of(), true)
                                        .isPresent()
                                ? "matches"
                                : "does not match");
        };
    }

    private void describe(Rule rule) {
        terminal.say("The rule " + rule.name() + " applies.");
        if (rule.approve()) {
            terminal.say("It approves, and nobody is asked.");
            return;
        }
        Rule.Approvers approvers = rule.approvers();
        terminal.say(
                approvers == null
                        ? "It demands no approvers."
                        : approvers.count() + (approvers.count() == 1 ? " person" : " different people")
                                + " besides the requester must approve, from: " + people(approvers.people()) + ".");
        if (rule.escalation() != null)
            terminal.say("After " + time(rule.escalation().after()) + ", also: "
                    + people(rule.escalation().people()) + ".");
        if (rule.remindEvery() != null) terminal.say("Reminders: every " + time(rule.remindEvery()) + ".");
        if (rule.deadline() != null) terminal.say("Deadline: " + time(rule.deadline()) + ".");
        if (rule.channel() != null) terminal.say("Channel: " + rule.channel() + ".");
    }

    private static String people(People people) {
        if (people.isEmpty()) return "those with the approver role";
        return Stream.concat(
                        people.groups().stream().map(group -> "group " + group),
                        people.users().stream().map(user -> "user " + user))
                .collect(Collectors.joining(", "));
    }

    private static String time(long millis) {
        Duration time = Duration.ofMillis(millis);
        return time.equals(Duration.ofDays(time.toDays()))
                ? time.toDays() + "d"
                : time.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
    }
}
