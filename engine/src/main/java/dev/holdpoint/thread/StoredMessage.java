package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * A message in a thread.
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
    /** Keeps the place of a deleted message, since the others are known by theirs. */
    public static final StoredMessage DELETED = new StoredMessage(new Message.User(""), 0, Audience.NONE);

    public enum Audience {
        /** People, and the graph's state. */
        ALL,
        /** People alone: the wording of a pause, and an answer that is not free text. */
        PEOPLE,
        /** People alone: what another agent, to which this one delegated, said. */
        RELAYED,
        /** The graph alone: calls of the server's tools, their results, and summaries. */
        MODELS,
        /** Part of a prompt that a content filter blocked. In a later prompt it would block that one too. */
        BLOCKED,
        NONE
    }

    public StoredMessage(Message message, int turn, Audience audience) {
        this(message, turn, audience, null, null);
    }

    public boolean isForPeople() {
        return audience != Audience.NONE && audience != Audience.MODELS;
    }

    public boolean fromAgent() {
        return turn != 0;
    }
}
