package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.state.AgentState;

/**
 * What one visit to a node did.
 *
 * @param written the state's values that it wrote
 * @param messages those that joined the conversation, a text answer included
 * @param effects the keys of its effects
 * @param millis the time of its last pass; waiting for a person is not counted
 */
public record NodeReport(String node, ObjectNode written, List<Message> messages, List<String> effects, long millis) {
    /** {@code began} is a reading of {@link System#nanoTime}. */
    static NodeReport of(NodeContext context, Map<String, Object> written, List<Message> messages, long began) {
        var values = new HashMap<>(written);
        values.values()
                .removeIf(
                        value -> AgentState.MARK_FOR_RESET.equals(value) || AgentState.MARK_FOR_REMOVAL.equals(value));
        return new NodeReport(
                context.execution().node(),
                CompiledAgent.encode(values),
                List.copyOf(messages),
                List.copyOf(context.execution().effectKeys()),
                Duration.ofNanos(System.nanoTime() - began).toMillis());
    }
}
