package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.SinceFormat;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A caller's own notes on a run. The runs of a thread that have the same share one stored copy. */
@SinceFormat(2)
public record Metadata(ObjectNode values) {
    public static final Metadata NONE = new Metadata(Json.object());

    /** Each label costs index entries at every change of status. */
    public static final int MAX_LABELS = 32;

    /** A copy whose text the agent has cleaned. */
    public static Metadata of(ObjectNode given, Agent agent) {
        return new Metadata((ObjectNode) Json.mapText(given, agent::clean));
    }

    public boolean isEmpty() {
        return values.isEmpty();
    }

    String digest() {
        return Digests.of(Json.text(values)).substring(0, 24);
    }

    /** Whether every value has a label. */
    public boolean fitsTheIndex() {
        return leaves(MAX_LABELS + 1).size() <= MAX_LABELS;
    }

    List<String> labels() {
        return leaves(MAX_LABELS).stream()
                .map(leaf -> Labels.ofMetadata(leaf.path(), leaf.value().asText()))
                .distinct()
                .toList();
    }

    /** The texts, numbers and booleans, the least deeply nested first. A list's items all have the list's path. */
    private List<Member> leaves(int limit) {
        var leaves = new ArrayList<Member>();
        var members = new ArrayDeque<Member>();
        values.forEachEntry((key, value) -> members.add(new Member(null, key, value)));
        while (!members.isEmpty() && leaves.size() < limit) {
            Member member = members.remove();
            JsonNode value = member.value();
            if (value.isObject()) value.forEachEntry((key, inner) -> members.add(new Member(member, key, inner)));
            else if (value.isArray())
                value.forEach(item -> members.add(new Member(member.parent(), member.key(), item)));
            else if (!value.isNull()) leaves.add(member);
        }
        return leaves;
    }

    /** Its path is built on demand, since a copy of a long one for each of many members would fill the heap. */
    private record Member(@Nullable Member parent, String key, JsonNode value) {
        String path() {
            return parent == null ? key : parent.path() + "." + key;
        }
    }
}
