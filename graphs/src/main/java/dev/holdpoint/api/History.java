package dev.holdpoint.api;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;

/** Makes a conversation one that a model accepts, wherever its runs were stopped. */
public final class History {
    private static final String NO_RESULT = "No result was given for this call.";

    private History() {}

    /** Each tool call is followed at once by one result, no result lacks its call, and no message is empty. */
    public static List<Message> forModel(List<Message> messages) {
        var accepted = new ArrayList<Message>();
        // Some providers number their calls afresh in each reply, so a result belongs to the latest call with its id.
        var resultAt = new HashMap<String, Integer>();
        for (Message message : messages) {
            if (message instanceof Message.ToolResult result) {
                Integer at = resultAt.get(result.callId());
                if (at != null) accepted.set(at, result);
            } else if (!isEmpty(message)) {
                // An earlier reply's numbers would mean other passages now.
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
