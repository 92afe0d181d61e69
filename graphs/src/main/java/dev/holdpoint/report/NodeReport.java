package dev.holdpoint.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import java.util.List;

/**
 * What one visit to a node did.
 *
 * @param written the state's values that it wrote
 * @param messages those that joined the conversation, a text answer included
 * @param effects the keys of its effects
 * @param millis the time of its last pass; waiting for a person is not counted
 */
public record NodeReport(String node, ObjectNode written, List<Message> messages, List<String> effects, long millis) {}
