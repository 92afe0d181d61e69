package dev.holdpoint.approval;

import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * What an approval rule's condition sees of a question or a tool call.
 *
 * @param tool empty unless it is about a tool call
 * @param args the call's arguments, or else an empty object
 * @param owner the principal of the thread's owner, such as {@code key:ada}; empty if anonymous
 */
public record Subject(
        String agent, String type, String tool, ObjectNode args, ObjectNode payload, ObjectNode state, String owner) {
    public Subject withAgent(String other) {
        return new Subject(other, type, tool, args, payload, state, owner);
    }
}
