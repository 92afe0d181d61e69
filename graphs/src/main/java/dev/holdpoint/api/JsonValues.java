package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.Optional;

/** Records as JSON, in the form that Holdpoint stores and sends them: snake-case names and lower-case enum values. */
public final class JsonValues {
    private JsonValues() {}

    public static JsonNode of(Object value) {
        return Json.tree(value);
    }

    /** Empty if the text is not one JSON value. */
    public static Optional<JsonNode> parse(String text) {
        return Json.parse(text);
    }

    /** Throws an IllegalArgumentException if the value does not fit the type. */
    public static <T> T read(JsonNode value, Class<T> type) {
        return Json.convert(value, type);
    }
}
