package dev.holdpoint.thread;

import dev.holdpoint.api.Usage;
import java.util.Map;
import java.util.TreeMap;

/** The tokens that one principal's runs have used since a time, by agent. */
public record UsageTotal(String principal, long since, Map<String, Usage> byAgent) {
    public UsageTotal plus(Map<String, Usage> more) {
        var sum = new TreeMap<>(byAgent);
        more.forEach((agent, usage) -> sum.merge(agent, usage, Usage::plus));
        return new UsageTotal(principal, since, sum);
    }

    public Usage total() {
        return byAgent.values().stream().reduce(Usage.NONE, Usage::plus);
    }
}
