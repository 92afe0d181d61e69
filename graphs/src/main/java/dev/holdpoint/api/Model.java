package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;

/** A chat model. Nodes reach it through {@link RunContext}, which records each call. */
@FunctionalInterface
public interface Model {
    /**
     * Blocks until the reply is complete. Must stop when the calling thread is interrupted.
     *
     * @param step the name that the node gave this call
     * @throws ModelException if there is no reply
     */
    Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException;

    /** Receives a reply's text as it streams, and stores its reasoning. */
    interface Listener {
        Listener DEAF = new Listener() {
            @Override
            public void text(String piece) {}

            @Override
            public void restart() {}
        };

        void text(String piece);

        /** Discards the text so far, because the reply is starting again. */
        void restart();

        /** Stores provider data, such as encrypted reasoning, with this reply's tool calls. Callers never see it. */
        default void saveReasoning(JsonNode reasoning) {}

        /** The data {@linkplain #saveReasoning saved} with an earlier reply in the prompt, by any model. */
        default Optional<JsonNode> savedReasoning(Message.Assistant earlier) {
            return Optional.empty();
        }
    }

    record Reply(Message.Assistant message, Finish finish, Usage usage) {}

    enum Finish {
        WHOLE,
        LENGTH,
        FILTERED
    }
}
