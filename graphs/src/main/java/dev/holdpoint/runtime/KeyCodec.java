package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.bsc.langgraph4j.state.AgentState;

/** Converts the values of a {@link State} to JSON, and back to the types of the agent's keys. */
final class KeyCodec {
    private final Map<String, Key<?>> keys = new HashMap<>();

    KeyCodec(List<Key<?>> declared) {
        declared.forEach(key -> keys.put(key.name(), key));
    }

    Map<String, Object> decode(ObjectNode values) {
        var state = new HashMap<String, Object>();
        values.forEachEntry((name, value) -> state.put(name, decode(name, value)));
        return state;
    }

    Object decode(String name, JsonNode value) {
        Key<?> key = keys.get(name);
        return key == null ? Json.convert(value, Object.class) : key.read(value);
    }

    static ObjectNode encode(Map<String, Object> state) {
        ObjectNode values = Json.object();
        new TreeMap<>(state).forEach((name, value) -> {
            if (!name.equals(State.MESSAGES)) values.set(name, Json.tree(value));
        });
        return values;
    }

    /** For a subgraph. Its state holds the conversation so far, of which only the length is stored. */
    StateCodec within(NodeExecution execution) {
        return new StateCodec() {
            @Override
            public JsonNode store(Map<String, Object> state) {
                return encode(state)
                        .put(State.MESSAGES, execution.conversation().size());
            }

            @Override
            public Map<String, Object> load(JsonNode stored) {
                List<Message> conversation = execution.conversation();
                Map<String, Object> state = decode((ObjectNode) stored);
                state.put(
                        State.MESSAGES,
                        conversation.subList(
                                0,
                                Math.min(
                                        conversation.size(),
                                        stored.path(State.MESSAGES).asInt())));
                return state;
            }

            @Override
            public ObjectNode view(Map<String, Object> values) {
                var data = new HashMap<>(values);
                data.values()
                        .removeIf(value ->
                                AgentState.MARK_FOR_RESET.equals(value) || AgentState.MARK_FOR_REMOVAL.equals(value));
                return encode(data);
            }

            @Override
            public Map<String, Object> update(ObjectNode given) {
                return decode(given);
            }
        };
    }
}
