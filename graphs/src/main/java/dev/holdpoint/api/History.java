package dev.holdpoint.api;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;

/** Repairs a conversation so that a model accepts it, even if a run stopped between a tool call and its result. */
public final class History {
    private static final String NO_RESULT = "No result was given for this call.";

    private History() {}

    /** Ensures that each tool call is directly followed by one result, and drops orphan results and empty messages. */
    public static List<Message> forModel(List<Message> messages) {
        var accepted = new ArrayList<Message>();
        // Some providers reuse call ids across replies, so a result belongs to the latest call with its id.
        var resultAt = new HashMap<String, Integer>();
        for (Message message : messages) {
            if (message instanceof Message.ToolResult result) {
                Integer at = resultAt.get(result.callId());
                if (at != null) accepted.set(at, result);
            } else if (!isEmpty(message)) {
                // Remove an earlier reply's citation numbers, which would now point to different passages.
                accepted.add(message instanceof Message.Assistant reply ? reply.withoutReferences() : message);
                for (Message.ToolCall call : message.toolCalls()) {
                    resultAt.put(call.id(), accepted.size());
                    accepted.add(new Message.ToolResult(call.id(), NO_RESULT));
                }
            }
        }
        return accepted;
    }

    private static boolean isEmpty(Message message) {
        return Text.isBlank(message.text())
                && message.toolCalls().isEmpty()
                && !(message instanceof Message.User user && !user.images().isEmpty());
    }
}
