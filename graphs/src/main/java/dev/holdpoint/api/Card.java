package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;

/** An entity that a tool found, for a client to show beside a reply. {@code data} reaches the client unchanged. */
public record Card(String type, String id, ObjectNode data) {

    public Card {
        if (!type.matches("[\\w.-]{1,64}") || !id.matches("[^\\]\\p{Cntrl}]{1,200}"))
            throw new IllegalArgumentException(
                    "A card needs a type of letters and digits, and an id of up to 200 characters with no ']'.");
    }

    public Card(String type, String id) {
        this(type, id, Json.object());
    }

    /** The marker that a model writes in its reply to show this card. */
    public String mark() {
        return "[card:" + type + ":" + id + "]";
    }
}
