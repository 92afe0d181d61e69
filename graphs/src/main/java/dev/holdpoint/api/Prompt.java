package dev.holdpoint.api;

import java.util.List;

/** What a model is sent. */
public record Prompt(List<Message> messages, ModelOptions options) {
    public Prompt {
        messages = List.copyOf(messages);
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
