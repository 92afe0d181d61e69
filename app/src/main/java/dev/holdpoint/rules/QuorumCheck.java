package dev.holdpoint.rules;

import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.yaml.Entry;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** Checks that the configured keys can satisfy a rule. With a token issuer, who may sign in is not known here. */
record QuorumCheck(SignInSettings signIn, Consumer<String> warnings) {
    void check(Entry entry, Rule rule) {
        Rule.Approvers approvers = rule.approvers();
        if (approvers == null || signIn.jwt().isPresent()) return;
        Entry place = entry.get("approvers");
        if (signIn.keys().isEmpty())
            throw place.wrong("needs people who sign in. Set HOLDPOINT_API_KEYS or HOLDPOINT_JWT_ISSUER.");
        Predicate<SignInSettings.Key> atFirst =
                approvers.people().isEmpty() ? key -> key.role() != Caller.Role.USER : among(approvers.people());
        Rule.Escalation escalation = rule.escalation();
        long atLast = people(escalation == null ? atFirst : atFirst.or(among(escalation.people())));
        int count = approvers.count();
        Entry counted = place.find("count").orElse(place);
        String needs = "needs " + count + (count == 1 ? " person" : " different people");
        // These come first, since a misspelt group is the usual reason for a count that cannot be reached.
        warnOfStrangers(place);
        entry.find("escalate").ifPresent(this::warnOfStrangers);
        if (atLast < count)
            throw counted.wrong(needs + ", and HOLDPOINT_API_KEYS has " + atLast + " who may answer " + rule.name()
                    + ". Add keys, or lower the count.");
        if (people(atFirst) < count)
            warnings.accept(counted.describe(needs + ", and can have them only after it escalates."));
        if (people(_ -> true) == count && signIn.publicAgents().isEmpty())
            warnings.accept(counted.describe(needs + " besides the requester, and no other key could be that."));
    }

    private void warnOfStrangers(Entry people) {
        warnOfStrangers(people, "groups", group -> new People(List.of(group), List.of()));
        warnOfStrangers(people, "users", user -> new People(List.of(), List.of(user)));
    }

    private void warnOfStrangers(Entry people, String field, Function<String, People> named) {
        for (Entry name : people.find(field).map(Entry::items).orElse(List.of())) {
            if (people(among(named.apply(name.text()))) == 0)
                warnings.accept(name.describe("names " + name.text() + ", which no key in HOLDPOINT_API_KEYS has."));
        }
    }

    private static Predicate<SignInSettings.Key> among(People people) {
        return key -> people.includes(key.membership());
    }

    private long people(Predicate<SignInSettings.Key> wanted) {
        return signIn.keys().stream()
                .filter(wanted)
                .map(SignInSettings.Key::principal)
                .distinct()
                .count();
    }
}
