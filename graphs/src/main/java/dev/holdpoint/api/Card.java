package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;

/** An entity that a tool surfaced, for a client to show beside a reply. {@code data} goes to the client as it is. */
public record Card(String type, String id, ObjectNode data) {

    public Card {
        if (!type.matches("[\\w.-]{1,64}") || !id.matches("[^\\]\\p{Cntrl}]{1,200}"))
            throw new IllegalArgumentException(
                    "A card needs a type of letters and digits, and an id of up to 200 characters with no ']'.");
    }

    public Card(String type, String id) {
        this(type, id, Json.object());
    }

    /** What a model writes to have it shown. */
    public String mark() {
        return "[card:" + type + ":" + id + "]";
    }
}
