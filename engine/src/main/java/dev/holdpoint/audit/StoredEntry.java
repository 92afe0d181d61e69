package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;

/**
 * An entry's document. Long words have a document of their own, so that a read of many entries has a bounded size.
 *
 * @param latest the latest time of this entry and all before it. Entries can arrive out of the order of their times, and
 *     expiring them by this time cuts the chain only at its start.
 * @param actor the actor's name, for the filter; null once erased
 * @param words null if they are apart or erased
 * @param wordsBytes the size of the words as JSON; 0 once erased
 * @param endUser see {@link dev.holdpoint.thread.AuditEntry}; null once erased
 */
record StoredEntry(
        Facts facts,
        String hash,
        long latest,
        @Nullable String actor,
        @Nullable Words words,
        int wordsBytes,
        @Nullable String endUser) {
    boolean isErased() {
        return wordsBytes == 0;
    }

    boolean hasWordsApart() {
        return words == null && !isErased();
    }

    StoredEntry erased() {
        return new StoredEntry(facts, hash, latest, null, null, 0, null);
    }

    StoredEntry with(Words found) {
        return new StoredEntry(facts, hash, latest, actor, found, wordsBytes, endUser);
    }

    /** The entry as it is served. Words that are apart must have been read. */
    ObjectNode toJson() {
        ObjectNode json = facts.toJson().put("hash", hash);
        if (words == null) Words.FIELDS.forEach(json::putNull);
        else json.setAll(words.toJson());
        return json.put("erased", isErased());
    }
}
