package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;

/**
 * A caller's answer.
 *
 * @param question the question being answered; if null, exactly one must be open
 * @param arguments with a yes to a tool call, the arguments to send in place of those that were shown
 */
public record Answer(
        @Nullable Id question,
        JsonNode value,
        @Nullable String comment,
        @Nullable ObjectNode arguments) {
    public Answer(@Nullable Id question, JsonNode value, @Nullable String comment) {
        this(question, value, comment, null);
    }

    public Answer(@Nullable Id question, JsonNode value) {
        this(question, value, null);
    }
}
