package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.SinceFormat;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;

/** A caller's own notes on a run. The runs of a thread that have the same share one stored copy. */
@SinceFormat(2)
public record Metadata(ObjectNode values) {
    public static final Metadata NONE = new Metadata(Json.object());

    /** Each label costs index entries at every change of status. */
    public static final int MAX_LABELS = 32;

    public boolean isEmpty() {
        return values.isEmpty();
    }

    String digest() {
        return Digests.of(Json.text(values)).substring(0, 24);
    }

    /** Whether every value has a label. */
    public boolean fitsTheIndex() {
        return labels(MAX_LABELS + 1).size() <= MAX_LABELS;
    }

    List<String> labels() {
        return labels(MAX_LABELS);
    }

    /**
     * One label for each text, number and boolean, the least deeply nested first. A nested value's key is its path, joined
     * with dots, and a list's items all have the list's key.
     */
    private List<String> labels(int limit) {
        var labels = new LinkedHashSet<String>();
        var members = new ArrayDeque<>(values.properties());
        while (!members.isEmpty() && labels.size() < limit) {
            Map.Entry<String, JsonNode> member = members.remove();
            String key = member.getKey();
            JsonNode value = member.getValue();
            if (value.isObject()) value.forEachEntry((name, inner) -> members.add(Map.entry(key + "." + name, inner)));
            else if (value.isArray()) value.forEach(item -> members.add(Map.entry(key, item)));
            else if (!value.isNull()) labels.add(Labels.ofMetadata(key, value.asText()));
        }
        return List.copyOf(labels);
    }
}
