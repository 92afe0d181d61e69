package dev.holdpoint.run.data;

import dev.holdpoint.api.Message;

/**
 * A message in a thread.
 *
 * @param turn the turn in which the agent said it; 0 for a message from a caller
 */
public record StoredMessage(Message message, int turn, Audience audience) {
    public enum Audience {
        /** People, and the graph's state. */
        ALL,
        /** People alone: the wording of a pause, and an answer that is not free text. */
        PEOPLE
    }

    public boolean fromAgent() {
        return turn != 0;
    }
}
