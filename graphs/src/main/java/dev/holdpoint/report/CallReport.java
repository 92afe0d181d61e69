package dev.holdpoint.report;

import dev.holdpoint.api.Usage;
import java.util.List;

/**
 * One model call, for a run's history. The full prompt is omitted, because a long conversation would be stored again at
 * every turn.
 *
 * @param messages the number of messages in the prompt
 * @param prompt the start of the prompt's last message
 */
public record CallReport(String node, String step, int messages, String prompt, Usage usage, long millis) {
    public static final int EXCERPT = 160;

    public static Usage usageOf(List<CallReport> calls) {
        return calls.stream().map(CallReport::usage).reduce(Usage.NONE, Usage::plus);
    }

    public CallReport in(String other) {
        return new CallReport(other, step, messages, prompt, usage, millis);
    }
}
