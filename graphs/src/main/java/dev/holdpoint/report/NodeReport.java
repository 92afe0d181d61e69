package dev.holdpoint.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import java.util.List;

/**
 * What one node execution did.
 *
 * @param written the state values that the node wrote
 * @param messages the messages added to the conversation, including a text answer
 * @param effects the keys of the node's effects
 * @param millis the duration of the node's last replay, which excludes waiting for a person
 */
public record NodeReport(String node, ObjectNode written, List<Message> messages, List<String> effects, long millis) {}
