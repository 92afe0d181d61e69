package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import org.jspecify.annotations.Nullable;

/**
 * A caller's answer.
 *
 * @param question the one that it is for; if null, exactly one must be open
 * @param comment for the question's record, and not for the graph
 */
public record Answer(
        @Nullable Id question, JsonNode value, @Nullable String comment) {
    public Answer(@Nullable Id question, JsonNode value) {
        this(question, value, null);
    }
}
