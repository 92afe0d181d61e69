package dev.holdpoint.rules;

import dev.holdpoint.config.Environment;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.yaml.Entry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads one rule, apart from its condition. A field that is left empty is refused, since it could loosen the rule. */
final class RuleEntry {
    private static final List<String> FIELDS =
            List.of("name", "when", "approvers", "approve", "remind_every", "escalate", "deadline", "channel");
    private static final int MAX_COUNT = 100;

    private RuleEntry() {}

    static Rule read(Entry entry) {
        entry.only(FIELDS).withoutBlanks();
        var rule = new Rule(
                name(entry.get("name")),
                entry.find("approve").map(RuleEntry::flag).orElse(false),
                entry.find("approvers").map(RuleEntry::approvers).orElse(null),
                optionalMillis(entry, "remind_every"),
                entry.find("escalate").map(RuleEntry::escalation).orElse(null),
                optionalMillis(entry, "deadline"),
                entry.find("channel").map(RuleEntry::name).orElse(null));
        requireCoherent(entry, rule);
        return rule;
    }

    /** Whether the rule says anything about a question that stays open. */
    static boolean shapesTheWait(Rule rule) {
        return rule.remindEvery() != null || rule.deadline() != null || rule.channel() != null;
    }

    private static void requireCoherent(Entry entry, Rule rule) {
        if (rule.approve() && rule.demandsApprovers())
            throw entry.get("approve").wrong("cannot be true in a rule that has approvers. Remove one of them.");
        if (rule.escalation() != null && !rule.demandsApprovers())
            throw entry.get("escalate").wrong("adds people to approvers, and this rule has none.");
        if (!rule.approve() && !rule.demandsApprovers() && !shapesTheWait(rule))
            throw entry.wrong("does nothing. Give it approvers, approve: true, remind_every, deadline or channel.");
        if (rule.escalation() != null
                && rule.deadline() != null
                && rule.escalation().after() >= rule.deadline())
            throw entry.get("escalate").get("after").wrong("must be shorter than the deadline.");
    }

    private static Rule.Approvers approvers(Entry entry) {
        if (entry.only(List.of("groups", "users", "count"))
                .withoutBlanks()
                .members()
                .isEmpty())
            throw entry.wrong("is empty. Name groups or users, or write count: 1 for anyone with the approver role.");
        return new Rule.Approvers(
                people(entry), entry.find("count").map(RuleEntry::count).orElse(1));
    }

    private static Rule.Escalation escalation(Entry entry) {
        People people = people(entry.only(List.of("after", "groups", "users")).withoutBlanks());
        if (people.isEmpty()) throw entry.wrong("needs groups or users.");
        return new Rule.Escalation(millis(entry.get("after")), people);
    }

    private static People people(Entry entry) {
        return new People(names(entry.find("groups")), names(entry.find("users")));
    }

    private static List<String> names(Optional<Entry> list) {
        if (list.isEmpty()) return List.of();
        if (list.get().items().isEmpty()) throw list.get().wrong("is empty. Name someone, or remove it.");
        return list.get().items().stream().map(RuleEntry::name).distinct().toList();
    }

    private static String name(Entry entry) {
        if (entry.isNull() || entry.text().isEmpty()) throw entry.wrong("is empty.");
        return entry.text();
    }

    private static int count(Entry entry) {
        return entry.wholeNumber(1, MAX_COUNT);
    }

    private static boolean flag(Entry entry) {
        return switch (entry.choice("value", List.of("true", "false", "yes", "no"))) {
            case "true", "yes" -> true;
            default -> false;
        };
    }

    private static @Nullable Long optionalMillis(Entry rule, String field) {
        return rule.find(field).map(RuleEntry::millis).orElse(null);
    }

    private static long millis(Entry entry) {
        return Environment.parseDuration(entry.text())
                .filter(Duration::isPositive)
                .orElseThrow(() -> entry.wrong("must be a duration such as 30m, 4h or 3d."))
                .toMillis();
    }
}
