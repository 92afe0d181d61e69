package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Json;
import dev.holdpoint.langchain.LangChainTypes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.bsc.langgraph4j.serializer.StateSerializer;
import org.jspecify.annotations.Nullable;

/** Stores a plain graph's state with that graph's own serializer, which alone knows its types. */
final class SerializerCodec implements StateCodec {
    private final GraphAgent agent;
    private final StateSerializer<?> serializer;
    private final StoredClasses allowed;
    private @Nullable JsonNode lastStored;
    private Map<String, Object> lastState = Map.of();

    SerializerCodec(GraphAgent agent, StateSerializer<?> serializer, StoredClasses allowed) {
        this.agent = agent;
        this.serializer = serializer;
        this.allowed = allowed;
    }

    @Override
    public JsonNode store(Map<String, Object> state) {
        try {
            JsonNode stored = TextNode.valueOf(Base64.getEncoder().encodeToString(serializer.dataToBytes(state)));
            lastStored = stored;
            lastState = state;
            return stored;
        } catch (NotSerializableException e) {
            throw new RunFailure(
                    "agent_error",
                    "The graph's serializer cannot store a " + e.getMessage() + ", which is in its state.");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public Map<String, Object> current(JsonNode stored) {
        return stored.equals(lastStored) ? lastState : load(stored);
    }

    /** The serializer's own reading has no filter, and cannot see the classes in an agent's jar. */
    @Override
    public Map<String, Object> load(JsonNode stored) {
        byte[] bytes = Base64.getDecoder().decode(stored.asText());
        try (var in = new ObjectInputStream(new ByteArrayInputStream(bytes)) {
            @Override
            protected Class<?> resolveClass(ObjectStreamClass type) throws IOException, ClassNotFoundException {
                Class<?> primitive = Class.forPrimitiveName(type.getName());
                return allowed.require(
                        primitive != null
                                ? primitive
                                : Class.forName(
                                        type.getName(), false, agent.author().getClassLoader()));
            }

            @Override
            protected Class<?> resolveProxyClass(String[] interfaces) throws IOException {
                throw new InvalidClassException("a proxy");
            }
        }) {
            in.setObjectInputFilter(StoredClasses.limitsFor(bytes.length));
            return serializer.readData(in);
        } catch (InvalidClassException | ClassNotFoundException e) {
            throw new RunFailure("agent_error", "The graph's state cannot be read back: " + e.getMessage() + ".");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public ObjectNode view(Map<String, Object> values) {
        return StateView.of(values);
    }

    /** For a graph over LangChain4j's messages, {@code messages} and {@code message} are read as any agent reads them. */
    @Override
    public Map<String, Object> update(ObjectNode given) {
        var update = new LinkedHashMap<String, Object>();
        given.forEachEntry((key, value) -> update.put(key, plain(value)));
        JsonNode messages = given.has(State.MESSAGES) ? given.get(State.MESSAGES) : given.path(Input.MESSAGE.name());
        if (agent.takesChatMessages() && !messages.isMissingNode() && !messages.isNull()) {
            if (!given.has(State.MESSAGES)) update.remove(Input.MESSAGE.name());
            ObjectNode list = Json.object()
                    .set(
                            State.MESSAGES,
                            messages.isArray() ? messages : Json.array().add(messages));
            update.put(
                    State.MESSAGES,
                    LangChainTypes.messages(new Prompt(Inputs.of(agent, list).conversation(), ModelOptions.NONE)));
        }
        return update;
    }

    /** The types that Jackson gives by default. A decimal stays a BigDecimal only if a Double would change its value. */
    private static @Nullable Object plain(JsonNode value) {
        if (value.isObject()) {
            var members = new LinkedHashMap<String, @Nullable Object>();
            value.forEachEntry((key, member) -> members.put(key, plain(member)));
            return members;
        }
        if (value.isArray())
            return value.valueStream().map(SerializerCodec::plain).collect(Collectors.toCollection(ArrayList::new));
        if (value.isFloatingPointNumber()) {
            double near = value.doubleValue();
            if (Double.isFinite(near) && BigDecimal.valueOf(near).compareTo(value.decimalValue()) == 0) return near;
            return value.decimalValue();
        }
        return value.isNull() ? null : Json.convert(value, Object.class);
    }
}
