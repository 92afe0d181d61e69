package dev.holdpoint.conversation;

import dev.holdpoint.api.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A call of a server's tool, as a client's history recalls it. It is kept apart from the messages, because it is only for
 * the model to read: it has no say in what the user answered, nor in which messages a thread already has.
 *
 * @param position how many of the sent messages come before it
 */
public record PastCall(int position, Message.ToolCall call, String result) {
    /**
     * The messages from {@code from} on, with each of the calls among them and its result.
     *
     * @param calls in the order of their positions
     */
    public static List<Message> among(List<Message> messages, List<PastCall> calls, int from) {
        var all = new ArrayList<Message>();
        int next = from;
        for (PastCall past : calls) {
            if (past.position < from) continue;
            all.addAll(messages.subList(next, past.position));
            all.add(new Message.Assistant("", List.of(past.call)));
            all.add(new Message.ToolResult(past.call.id(), past.result));
            next = past.position;
        }
        all.addAll(messages.subList(next, messages.size()));
        return all;
    }

    /** The same call, once {@code count} more messages come before it. */
    public PastCall after(int count) {
        return new PastCall(position + count, call, result);
    }

    PastCall mapArguments(UnaryOperator<String> change) {
        return new PastCall(
                position, new Message.ToolCall(call.id(), call.name(), change.apply(call.arguments())), result);
    }
}
