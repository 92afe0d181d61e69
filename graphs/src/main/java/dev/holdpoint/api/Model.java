package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;

/** A chat model. Nodes reach it through {@link RunContext}, which records each call. */
@FunctionalInterface
public interface Model {
    /**
     * Blocks until the reply has ended, and gives up when its thread is interrupted.
     *
     * @param step the name that the node gave this call
     * @throws ModelException if there is no reply
     */
    Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException;

    /** Hears a reply's text as it arrives, and keeps its reasoning. */
    interface Listener {
        Listener DEAF = new Listener() {
            @Override
            public void text(String piece) {}

            @Override
            public void restart() {}
        };

        void text(String piece);

        /** The text so far is void; the reply starts again. */
        void restart();

        /**
         * Stores data of the provider's own, such as encrypted reasoning, with the tool calls of this reply. No caller
         * is shown it.
         */
        default void saveReasoning(JsonNode reasoning) {}

        /** What was {@linkplain #saveReasoning saved} with an earlier reply of the prompt, by whichever model made it. */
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
