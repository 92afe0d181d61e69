package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * Something that the audit log must hold. It is stored in its thread's outbox with the change that caused it.
 *
 * @param id the same for every attempt to append it
 * @param type {@code question.opened}, {@code question.voted}, {@code question.escalated}, {@code question.closed}, {@code
 *     action.completed}, {@code action.failed}, {@code run.cancelled}, {@code thread.deleted} or {@link #OWNER_ERASED}
 * @param actor null if nobody signed in did it: the server, a deadline or an anonymous caller
 * @param owner the principal of the thread's owner; empty if anonymous
 * @param endUser {@link #endUserOf} the thread's owner. It is never served, and lets one end user's entries be erased.
 */
@SinceFormat(2)
public record AuditEntry(
        String id,
        String type,
        long at,
        QuestionRecord.@Nullable Person actor,
        String runId,
        String agent,
        String owner,
        Asked asked,
        Detail detail,
        @Nullable String endUser) {
    /** The one type of entry that is about no run, and whose run, agent and question are empty. */
    public static final String OWNER_ERASED = "owner.erased";

    /** A digest, or null if the owner is no end user. */
    public static @Nullable String endUserOf(Owner owner) {
        return owner.user().isEmpty()
                ? null
                : Digests.of(owner.principal(), owner.user()).substring(0, 24);
    }

    /** The question that the entry is about. */
    public record Asked(
            String questionId, String type, @Nullable String rule, String prompt, ObjectNode payload) {}

    /**
     * What happened.
     *
     * @param status how a question closed
     * @param value a vote, an answer or an edit; JSON null if there is none
     * @param action the name of the tool or effect that ran
     * @param result the start of what a tool returned, or why an action failed
     */
    public record Detail(
            QuestionRecord.@Nullable Status status,
            JsonNode value,
            @Nullable String comment,
            @Nullable String action,
            @Nullable String result) {
        public static final Detail NONE = new Detail(null, NullNode.getInstance(), null, null, null);
    }
}
