package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;

/** One input that an agent declares, with its JSON Schema. */
public record Input(String name, boolean required, ObjectNode schema) {
    public static final Input MESSAGE = text("message", "What the user says. Give this or messages.");
    public static final Input MESSAGES = new Input(
            "messages",
            false,
            Json.object()
                    .put("type", "array")
                    .put("description", "A conversation as {role, content} objects. The last is what the user says.")
                    .set("items", Json.object()));

    public static Input text(String name, String description) {
        return new Input(name, false, Json.object().put("type", "string").put("description", description));
    }

    public static Input requiredText(String name, String description) {
        return new Input(name, true, text(name, description).schema());
    }
}
