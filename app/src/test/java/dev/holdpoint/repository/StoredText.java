package dev.holdpoint.repository;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.LogCopy;
import dev.holdpoint.json.Json;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** All that a store holds, as text: each document inflated, under its key and name, and each index entry and due time. */
public record StoredText(Map<String, String> parts) {
    public static StoredText of(Store store) {
        var parts = new TreeMap<String, String>();
        store.keys().flatMap(key -> store.readWhole(key).stream()).forEach(thread -> {
            parts.put(thread.key(), "");
            thread.documents()
                    .forEach((name, bytes) -> parts.put(thread.key() + "/" + name, inflated(thread.key(), bytes)));
        });
        store.list(new IndexRange("", null, false, Integer.MAX_VALUE)).forEach(entry -> parts.put(entry, ""));
        store.due(Long.MAX_VALUE, Integer.MAX_VALUE).forEach(key -> parts.put("due/" + key, ""));
        return new StoredText(parts);
    }

    /** One of a thread's documents, deflated or not. */
    public static JsonNode document(byte[] bytes) {
        return Json.parse(inflated("", bytes)).orElseThrow();
    }

    private static String inflated(String key, byte[] bytes) {
        try {
            return LogCopy.isOfLog(key) ? AuditEntries.inflated(bytes) : new String(Encoding.json(bytes), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The names of the parts that have this text. */
    public List<String> find(String text) {
        return parts.entrySet().stream()
                .filter(part -> part.getKey().contains(text) || part.getValue().contains(text))
                .map(Map.Entry::getKey)
                .toList();
    }

    public List<String> namesOutsideTheLog() {
        return parts.keySet().stream().filter(name -> !name.startsWith("audit")).toList();
    }
}
