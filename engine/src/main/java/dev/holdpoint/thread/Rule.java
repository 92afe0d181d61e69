package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * One of the operator's approval rules, without its condition. A question keeps the copy that it was asked under. Times
 * are in milliseconds.
 *
 * @param approve whether the rule itself says yes
 * @param approvers null unless the rule demands approvers
 * @param channel the chat channel to post to, in place of the default
 */
@SinceFormat(2)
public record Rule(
        String name,
        boolean approve,
        @Nullable Approvers approvers,
        @Nullable Long remindEvery,
        @Nullable Escalation escalation,
        @Nullable Long deadline,
        @Nullable String channel) {
    /** {@code count} different people must agree. If {@code people} is empty, they are those with the approver role. */
    public record Approvers(People people, int count) {}

    /** Once the question has been open for {@code after}, these people may answer too. */
    public record Escalation(long after, People people) {}

    public boolean demandsApprovers() {
        return approvers != null;
    }

    /** How many people must agree. */
    public int quorum() {
        return approvers == null ? 1 : approvers.count();
    }
}
