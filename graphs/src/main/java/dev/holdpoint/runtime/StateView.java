package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.langchain.internal.LangChainRequests;
import dev.langchain4j.data.message.ChatMessage;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.AppenderChannel;
import org.jspecify.annotations.Nullable;

/** A JSON view of any values. It cannot fail, and is never read back. Names stay as the author wrote them. */
final class StateView {
    private static final int MAX_DEPTH = 64;

    /** The values that enclose the current one, so that a cycle ends. */
    private final Set<Object> open = Collections.newSetFromMap(new IdentityHashMap<>());

    private StateView() {}

    static ObjectNode of(Map<String, Object> values) {
        return (ObjectNode) new StateView().view(values);
    }

    @SuppressWarnings("JavaUtilDate") // A state may hold a java.sql.Date, whose toInstant throws.
    private JsonNode view(@Nullable Object value) {
        if (value == null || AgentState.MARK_FOR_REMOVAL.equals(value) || AgentState.MARK_FOR_RESET.equals(value))
            return NullNode.getInstance();
        if (open.size() == MAX_DEPTH || !open.add(value)) return nameOf(value);
        try {
            return switch (value) {
                case Double number when !Double.isFinite(number) -> TextNode.valueOf(number.toString());
                case String _, Boolean _, Number _, byte[] _, JsonNode _ -> Json.tree(value);
                case Enum<?> constant -> TextNode.valueOf(constant.name());
                case Date date ->
                    TextNode.valueOf(Instant.ofEpochMilli(date.getTime()).toString());
                case Optional<?> optional -> view(optional.orElse(null));
                case ChatMessage message -> message(LangChainRequests.message(message));
                case AppenderChannel.ReplaceAllWith<?> replacement -> view(replacement.newValues());
                case AppenderChannel.RemoveIdentifier<?> _ -> Json.object().put("remove", true);
                case Map<?, ?> map -> {
                    var members = new TreeMap<String, JsonNode>();
                    map.forEach((key, member) -> members.put(String.valueOf(key), view(member)));
                    yield Json.object().setAll(members);
                }
                case Collection<?> items ->
                    Json.array().addAll(items.stream().map(this::view).toList());
                case Object array
                when array.getClass().isArray() ->
                    Json.array()
                            .addAll(IntStream.range(0, Array.getLength(array))
                                    .mapToObj(i -> view(Array.get(array, i)))
                                    .toList());
                // The JDK's own value types, such as Instant, UUID and URI, have a standard text.
                case Object jdk when jdk.getClass().getName().startsWith("java.") -> TextNode.valueOf(jdk.toString());
                default -> fieldsOf(value);
            };
        } catch (ReflectiveOperationException | RuntimeException e) {
            return nameOf(value);
        } finally {
            open.remove(value);
        }
    }

    /** Transient fields are not part of the stored state, so they are not shown either. */
    private JsonNode fieldsOf(Object value) throws IllegalAccessException {
        ObjectNode members = Json.object();
        for (Class<?> type = value.getClass();
                type != null && !type.getName().startsWith("java.");
                type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
                        && !field.isSynthetic()
                        && field.trySetAccessible()) members.set(field.getName(), view(field.get(value)));
            }
        }
        return members;
    }

    private static JsonNode nameOf(Object value) {
        return TextNode.valueOf(value.getClass().getSimpleName());
    }

    private static JsonNode message(Message message) {
        String role = switch (message) {
            case Message.User _ -> "human";
            case Message.Assistant _ -> "ai";
            case Message.Instruction _, Message.Summary _ -> "system";
            case Message.ToolResult _ -> "tool";
        };
        ObjectNode json = Json.object().put("role", role).put("content", message.text());
        if (!message.toolCalls().isEmpty()) json.set("tool_calls", Json.tree(message.toolCalls()));
        return message instanceof Message.ToolResult result ? json.put("tool_call_id", result.callId()) : json;
    }
}
