package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Providers' reasoning data for a conversation's tool calls. It is kept apart from the messages, so that it reaches
 * neither graph state nor callers. It is keyed by a reply's first tool call, which survives changes to the text.
 */
public final class Reasoning {
    private final Map<Message.ToolCall, JsonNode> byFirstCall = new ConcurrentHashMap<>();

    public void put(Message reply, @Nullable JsonNode reasoning) {
        if (reasoning != null && !reply.toolCalls().isEmpty())
            byFirstCall.put(reply.toolCalls().getFirst(), reasoning);
    }

    Optional<JsonNode> of(Message reply) {
        return reply.toolCalls().stream().findFirst().map(byFirstCall::get);
    }
}
