package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.runtime.Audience;
import org.jspecify.annotations.Nullable;

/**
 * A message in a thread. {@code MessageHistory} decides who is shown it.
 *
 * @param turn the turn in which the agent said it; 0 for a message from a caller
 * @param reference that of the question which this message puts in words
 * @param reasoning the provider's own data, which goes back to it with the message's tool calls, and to nobody else
 */
public record StoredMessage(
        Message message,
        int turn,
        Audience audience,
        @Nullable String reference,
        @SinceFormat(2) @Nullable JsonNode reasoning) {
    /** Replaces a deleted message, since the others are known by their positions. */
    public static final StoredMessage DELETED = new StoredMessage(new Message.User(""), 0, Audience.NONE);

    public StoredMessage(Message message, int turn, Audience audience) {
        this(message, turn, audience, null, null);
    }

    /** What remains after a caller has deleted part of the message. */
    public StoredMessage editedTo(Message rest) {
        return new StoredMessage(rest, turn, audience);
    }

    public boolean fromAgent() {
        return turn != 0;
    }
}
