package dev.holdpoint.incident;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Text;
import java.util.Arrays;

/** What a monitoring system's payload says about an incident, in its own words. What it does not say is empty. */
record Notification(String name, String id, String severity, String summary, String start, String end) {
    static final Notification NONE = new Notification("", "", "", "", "", "");

    /** The first text or number that one of these JSON Pointers leads to. */
    static String first(JsonNode json, String... pointers) {
        return Arrays.stream(pointers)
                .map(json::at)
                .filter(value -> value.isTextual() || value.isNumber())
                .map(value -> Text.trim(value.asText()))
                .filter(text -> !text.isEmpty())
                .findFirst()
                .orElse("");
    }
}
