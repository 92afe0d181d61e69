package dev.holdpoint.wire;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.thread.Caller;
import java.io.IOException;
import java.util.List;

/**
 * The hosting platform's own copy of responses and conversations. Each call is made on behalf of the given caller. The
 * messages of its exceptions are safe to log.
 */
public interface PlatformStorage {
    /** The ids of a conversation's items, oldest first. Empty if the conversation is unknown. */
    List<String> conversationItemIds(Caller caller, String conversation) throws IOException;

    /** The ids of the items in a chain of responses, oldest first, up to and including this response. */
    List<String> chainItemIds(Caller caller, String response) throws IOException;

    /** The items that exist, in the order of {@code ids}. */
    List<JsonNode> items(Caller caller, List<String> ids) throws IOException;

    void create(Caller caller, ObjectNode response, List<ObjectNode> inputItems) throws IOException;

    void update(Caller caller, ObjectNode response) throws IOException;

    void delete(Caller caller, String response) throws IOException;
}
