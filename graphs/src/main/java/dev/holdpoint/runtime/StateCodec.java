package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Map;

/** The forms of one graph's state. */
interface StateCodec {
    /** The form that is stored, from which {@link #load} gives back the state's own types. */
    JsonNode store(Map<String, Object> state);

    /** A fresh copy of the state. */
    Map<String, Object> load(JsonNode stored);

    /**
     * The objects that were stored, if they are still at hand, and otherwise their copies. langgraph4j copies a state for a
     * node, but not for an edge or a reducer, and a JSON serializer's copy can have other types.
     */
    default Map<String, Object> current(JsonNode stored) {
        return load(stored);
    }

    /** A state or an update as callers see it. */
    ObjectNode view(Map<String, Object> values);

    /** A caller's JSON as an update. */
    Map<String, Object> update(ObjectNode given);
}
