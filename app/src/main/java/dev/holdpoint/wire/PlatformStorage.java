package dev.holdpoint.wire;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.thread.Caller;
import java.io.IOException;
import java.util.List;

/**
 * The hosting platform's own copy of responses and conversations. Each call is made for the caller whose request led to
 * it. The message of an exception is fit for the log.
 */
public interface PlatformStorage {
    /** The ids of a conversation's items, oldest first. None if it is unknown. */
    List<String> conversationItemIds(Caller caller, String conversation) throws IOException;

    /** The same for a chain of responses, up to and including this one. */
    List<String> chainItemIds(Caller caller, String response) throws IOException;

    /** Those that exist, in the same order. */
    List<JsonNode> items(Caller caller, List<String> ids) throws IOException;

    void create(Caller caller, ObjectNode response, List<ObjectNode> inputItems) throws IOException;

    void update(Caller caller, ObjectNode response) throws IOException;

    void delete(Caller caller, String response) throws IOException;
}
