package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.json.Json;

/**
 * Stores a provider's reasoning data under the identity of the model that produced it. Another model could not read the
 * data, and must not be sent it.
 */
final class SavedReasoning {
    private SavedReasoning() {}

    /** Only a reply with tool calls needs its reasoning back. */
    static void save(JsonNode data, Model.Reply reply, Model.Listener listener, String identity) {
        if (!data.isEmpty() && !reply.message().toolCalls().isEmpty())
            listener.saveReasoning(Json.object().set(identity, data));
    }

    /** An empty node if this model saved none for the reply. */
    static JsonNode of(Message.Assistant reply, Model.Listener listener, String identity) {
        return listener.savedReasoning(reply).orElseGet(Json::object).path(identity);
    }
}
