package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.QuestionRecord;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The part of an entry that is never erased. An entry's hash is the hash of this part.
 *
 * @param actorId the actor's principal, which stays when their name is erased
 * @param wordsHash stands for the entry's {@link Words} in the chain
 */
record Facts(
        long seq,
        String type,
        long at,
        @Nullable String actorId,
        String runId,
        String agent,
        @Nullable String owner,
        String questionId,
        String questionType,
        @Nullable String rule,
        @Nullable String status,
        @Nullable String action,
        String wordsHash,
        String prevHash) {
    /** The {@code prevHash} of the first entry. */
    static final String NO_HASH = "0".repeat(64);

    static Facts of(AuditEntry entry, long seq, String wordsHash, String prevHash) {
        QuestionRecord.Person actor = entry.actor();
        QuestionRecord.Status status = entry.detail().status();
        return new Facts(
                seq,
                entry.type(),
                entry.at(),
                actor == null || actor.principal().isEmpty() ? null : actor.principal(),
                entry.runId(),
                entry.agent(),
                entry.owner().isEmpty() ? null : entry.owner(),
                entry.asked().questionId(),
                entry.asked().type(),
                entry.asked().rule(),
                status == null ? null : status.label(),
                entry.detail().action(),
                wordsHash,
                prevHash);
    }

    /** These members are hashed, so one that is added later must be left out of the entries that were stored without it. */
    ObjectNode toJson() {
        boolean ofRun = !type.equals(AuditEntry.OWNER_ERASED);
        return Json.object()
                .put("id", Long.toString(seq))
                .put("seq", seq)
                .put("type", type)
                .put("at", Instant.ofEpochMilli(at).toString())
                .put("actor_id", actorId)
                .put("run_id", ofRun ? runId : null)
                .put("agent", ofRun ? agent : null)
                .put("owner", owner)
                .put("question_id", ofRun ? questionId : null)
                .put("question_type", ofRun ? questionType : null)
                .put("rule", rule)
                .put("status", status)
                .put("action", action)
                .put("words_hash", wordsHash)
                .put("prev_hash", prevHash);
    }
}
