package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import org.jspecify.annotations.Nullable;

/**
 * A caller's answer.
 *
 * @param question the question being answered; if null, exactly one must be open
 * @param comment stored with the question, and not passed to the graph
 */
public record Answer(
        @Nullable Id question, JsonNode value, @Nullable String comment) {
    public Answer(@Nullable Id question, JsonNode value) {
        this(question, value, null);
    }
}
