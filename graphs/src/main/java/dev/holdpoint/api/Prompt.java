package dev.holdpoint.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The messages and options that are sent to a model. */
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
     * Restricts the reply to citing what the model was shown. References to these sources become citations, and markers
     * of these cards become cards. Any other reference or marker is removed, as is any link not in the prompt.
     */
    public Prompt groundedIn(Shown shown) {
        return new Prompt(messages, options, shown);
    }

    /** A prompt with the instructions and the user's text in separate messages. */
    public static Prompt of(String instructions, String userText) {
        return new Prompt(
                List.of(new Message.Instruction(instructions), new Message.User(userText)), ModelOptions.NONE);
    }

    /** The text of the newest user message, or an empty string. */
    public String userText() {
        return messages.reversed().stream()
                .filter(Message.User.class::isInstance)
                .map(Message::text)
                .findFirst()
                .orElse("");
    }
}
