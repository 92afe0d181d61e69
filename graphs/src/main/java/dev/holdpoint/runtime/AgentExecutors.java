package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.State;
import dev.holdpoint.approval.ToolGate;
import dev.holdpoint.langchain.internal.LangChainRequests;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import dev.langchain4j.agent.tool.ToolSpecification;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ToolExecutionResultMessage;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Recognises the tool calls of langgraph4j's prebuilt agents. Their classes are in the author's jar, so only names can be used. */
final class AgentExecutors {
    private static final String PACKAGE = "org.bsc.langgraph4j.agentexecutor.";

    private static final String PENDING_CALLS = "tool_execution_requests";

    private AgentExecutors() {}

    private static boolean isFrom(String executor, Object action) {
        return action.getClass().getNestHost().getName().equals(PACKAGE + executor);
    }

    /** The calls that an edge will make. AgentExecutor makes all of a reply's calls in one edge. */
    static List<ToolExecutionRequest> callsOfEdge(Object action, Map<String, Object> state) {
        return isFrom("AgentExecutor", action)
                        && state.get(State.MESSAGES) instanceof List<?> messages
                        && !messages.isEmpty()
                        && messages.getLast() instanceof AiMessage reply
                ? reply.toolExecutionRequests()
                : List.of();
    }

    /** The state, with only this call left in its last message. */
    static Map<String, Object> withOnly(ToolExecutionRequest call, Map<String, Object> state) {
        var messages = new ArrayList<Object>((List<?>) requireNonNull(state.get(State.MESSAGES)));
        messages.add(((AiMessage) messages.removeLast())
                .toBuilder().toolExecutionRequests(List.of(call)).build());
        var narrowed = new HashMap<>(state);
        narrowed.put(State.MESSAGES, messages);
        return narrowed;
    }

    /** The call that a node will make. AgentExecutorEx has a node for each tool. */
    static Optional<ToolExecutionRequest> callOfNode(Object action, Map<String, Object> state) {
        return isFrom("AgentExecutorEx", action) ? nextCall(state) : Optional.empty();
    }

    static Optional<ToolExecutionRequest> nextCall(Map<String, Object> state) {
        return state.get(PENDING_CALLS) instanceof List<?> calls
                        && !calls.isEmpty()
                        && calls.getFirst() instanceof ToolExecutionRequest call
                ? Optional.of(call)
                : Optional.empty();
    }

    static ToolExecutionRequest withArguments(ToolExecutionRequest call, String arguments) {
        return ToolExecutionRequest.builder()
                .id(call.id())
                .name(call.name())
                .arguments(arguments)
                .build();
    }

    /** The state, with these arguments in its {@link #nextCall}. */
    static Map<String, Object> withNextArguments(String arguments, Map<String, Object> state) {
        var calls = new ArrayList<Object>((List<?>) requireNonNull(state.get(PENDING_CALLS)));
        calls.set(0, withArguments(nextCall(state).orElseThrow(), arguments));
        var changed = new HashMap<>(state);
        changed.put(PENDING_CALLS, calls);
        return changed;
    }

    /** The update of a tool call. If the call is not one that the model made in this state, its result says what was sent. */
    static Map<String, Object> notingEdit(
            ToolExecutionRequest call, Map<String, Object> state, Map<String, Object> update) {
        boolean edited = state.get(State.MESSAGES) instanceof List<?> messages
                && messages.reversed().stream()
                        .filter(AiMessage.class::isInstance)
                        .findFirst()
                        .filter(reply ->
                                !((AiMessage) reply).toolExecutionRequests().contains(call))
                        .isPresent();
        if (!edited) return update;
        UnaryOperator<Object> noted = message -> message instanceof ToolExecutionResultMessage result
                ? ToolExecutionResultMessage.from(
                        result.id(), result.toolName(), ToolGate.editNotice(call.arguments()) + result.text())
                : message;
        var changed = new HashMap<>(update);
        changed.computeIfPresent(
                State.MESSAGES,
                (_, added) ->
                        added instanceof List<?> list ? list.stream().map(noted).toList() : noted.apply(added));
        return changed;
    }

    /** The schema of the call's arguments, or null. Only the tool service that the action has captured knows it. */
    static @Nullable ObjectNode schemaOf(ToolExecutionRequest call, @Nullable Object action) {
        if (action == null) return null;
        try {
            for (Field field : action.getClass().getDeclaredFields()) {
                if (!field.getType().getSimpleName().equals("LC4jToolService") || !field.trySetAccessible()) continue;
                for (Object tool : (List<?>)
                        field.getType().getMethod("toolSpecifications").invoke(field.get(action))) {
                    if (tool instanceof ToolSpecification spec
                            && spec.name().equals(call.name())
                            && spec.parameters() != null) return LangChainRequests.schema(spec.parameters());
                }
            }
            return null;
        } catch (ReflectiveOperationException otherVersion) {
            return null;
        }
    }
}
