package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.Optional;

/** Converts records to and from the JSON that Holdpoint stores and sends: snake-case names, lower-case enums. */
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
