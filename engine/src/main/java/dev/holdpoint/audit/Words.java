package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.QuestionRecord;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of an entry that can be erased. Its salt is erased with it, so that nobody can confirm a guess from the hash
 * that stays in the chain.
 *
 * @param actor the actor's name, which from a token is a person's real name
 */
record Words(
        @Nullable String actor,
        String prompt,
        JsonNode payload,
        JsonNode value,
        @Nullable String comment,
        @Nullable String result,
        String salt) {
    /** The members of {@link #toJson}, which are all null in an erased entry. */
    static final List<String> FIELDS = List.of("actor", "prompt", "payload", "value", "comment", "result", "salt");

    static Words of(AuditEntry entry, String salt) {
        QuestionRecord.Person actor = entry.actor();
        AuditEntry.Detail detail = entry.detail();
        return new Words(
                actor == null ? null : actor.name(),
                entry.asked().prompt(),
                entry.asked().payload(),
                detail.value(),
                detail.comment(),
                detail.result(),
                salt);
    }

    ObjectNode toJson() {
        ObjectNode json = Json.object().put("actor", actor).put("prompt", prompt);
        json.set("payload", payload);
        json.set("value", value);
        return json.put("comment", comment).put("result", result).put("salt", salt);
    }
}
