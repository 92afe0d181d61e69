package dev.holdpoint.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a model is sent. */
public record Prompt(
        List<Message> messages,
        ModelOptions options,
        @Nullable Shown shown) {
    public Prompt {
        messages = List.copyOf(messages);
    }

    public Prompt(List<Message> messages, ModelOptions options) {
        this(messages, options, null);
    }

    /**
     * Holds the reply to what the model was shown. Its references to these sources become citations, and its marks of
     * these cards become cards. Any other reference or mark is dropped, as is a link that is nowhere in the prompt.
     */
    public Prompt groundedIn(Shown shown) {
        return new Prompt(messages, options, shown);
    }

    /** Keeps the user's words in a message of their own, apart from the instructions. */
    public static Prompt of(String instructions, String userText) {
        return new Prompt(
                List.of(new Message.Instruction(instructions), new Message.User(userText)), ModelOptions.NONE);
    }

    /** The text of the newest user message, or nothing. */
    public String userText() {
        return messages.reversed().stream()
                .filter(Message.User.class::isInstance)
                .map(Message::text)
                .findFirst()
                .orElse("");
    }
}
