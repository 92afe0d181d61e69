package dev.holdpoint.api;

import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.serializer.StateSerializer;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.Channel;

/** A run's state, read through typed keys. Each run starts with a fresh state, apart from the thread's messages. */
public final class State extends AgentState {
    public static final String MESSAGES = "messages";

    public State(Map<String, Object> values) {
        super(values);
    }

    /** An empty graph over this state. */
    public static StateGraph<State> graph() {
        return graph(Map.of());
    }

    /** An empty graph with langgraph4j channels, for the keys that need a reducer or a default. */
    public static StateGraph<State> graph(Map<String, Channel<?>> channels) {
        return new StateGraph<>(channels, new ShallowCopies());
    }

    public <T> Optional<T> find(Key<T> key) {
        return value(key.name()).map(key::cast);
    }

    public <T> T get(Key<T> key) {
        return find(key).orElseThrow(() -> new IllegalStateException("The state has no " + key.name() + " yet."));
    }

    /** The thread's conversation up to this node, earlier runs included. */
    public List<Message> messages() {
        return this.<List<Message>>value(MESSAGES).orElse(List.of());
    }

    /** langgraph4j clones the state three times per step. Values are immutable, so copying the map is enough. */
    private static final class ShallowCopies extends StateSerializer<State> {
        ShallowCopies() {
            super(State::new);
        }

        @Override
        public State cloneObject(State state) {
            return new State(state.data());
        }

        @Override
        public void writeData(Map<String, Object> data, ObjectOutput out) {
            throw new UnsupportedOperationException("State is stored as JSON, by the server.");
        }

        @Override
        public Map<String, Object> readData(ObjectInput in) {
            throw new UnsupportedOperationException("State is stored as JSON, by the server.");
        }
    }
}
