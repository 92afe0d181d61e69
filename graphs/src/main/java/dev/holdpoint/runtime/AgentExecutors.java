package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.api.State;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import dev.langchain4j.data.message.AiMessage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Recognises the tool calls of langgraph4j's prebuilt agents. Their classes are in the author's jar, so only names can be used. */
final class AgentExecutors {
    private static final String PACKAGE = "org.bsc.langgraph4j.agentexecutor.";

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
        return state.get("tool_execution_requests") instanceof List<?> calls
                        && !calls.isEmpty()
                        && calls.getFirst() instanceof ToolExecutionRequest call
                ? Optional.of(call)
                : Optional.empty();
    }
}
