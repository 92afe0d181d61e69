package dev.holdpoint.http.agui;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The messages that the client holds: those that it sent, and those that the stream has given it since. */
final class ClientMessages {
    private static final String APPROVAL = "approval-";

    private final List<JsonNode> messages;

    ClientMessages(List<JsonNode> sent) {
        this.messages = new ArrayList<>(sent);
    }

    /** A message's id names its turn and is the same on every replay, so a request shows which turns its client has seen. */
    static String id(Id turn, String suffix) {
        return turn + "." + suffix;
    }

    private static Optional<Id> turnOf(JsonNode message) {
        String id = message.path("id").asText();
        return Id.parse(id.substring(0, Math.max(0, id.indexOf('.'))));
    }

    Set<Id> turns() {
        return messages.stream().flatMap(message -> turnOf(message).stream()).collect(Collectors.toSet());
    }

    boolean has(String id) {
        return messages.stream().anyMatch(message -> message.path("id").asText().equals(id));
    }

    ObjectNode add(String id, String role) {
        ObjectNode message = Json.object().put("id", id).put("role", role);
        messages.add(message);
        return message;
    }

    /** Returns whether there were any. */
    boolean removeTurns(Predicate<Id> which) {
        return messages.removeIf(message -> turnOf(message).filter(which).isPresent());
    }

    void remove(JsonNode message) {
        messages.remove(message);
    }

    /** The id of the message that shows a call for approval. The call has its question's id. */
    static String idOfApproval(String call) {
        return APPROVAL + call;
    }

    /** The id of the result that closes such a call, if the tool gave none. */
    static String idOfSettlement(String call) {
        return "settlement-" + call;
    }

    private Stream<Message.ToolCall> approvals() {
        return messages.stream()
                .filter(message -> message.path("id").asText().startsWith(APPROVAL))
                .flatMap(message -> message.path("toolCalls").valueStream())
                .map(call -> new Message.ToolCall(
                        call.path("id").asText(),
                        call.at("/function/name").asText(),
                        call.at("/function/arguments").asText()));
    }

    /** CopilotKit files a person's answer as the result of the call, where it would hide the real one. Returns whether there were any. */
    boolean removeAnswersFiledAsResults() {
        Set<String> calls = approvals().map(Message.ToolCall::id).collect(Collectors.toSet());
        return messages.removeIf(message -> {
            String call = message.path("toolCallId").asText();
            return calls.contains(call)
                    && turnOf(message).isEmpty()
                    && !message.path("id").asText().equals(idOfSettlement(call));
        });
    }

    /** The calls that were shown for approval, and that have no result yet. */
    List<Message.ToolCall> callsAwaitingApproval() {
        Set<String> answered = messages.stream()
                .map(message -> message.path("toolCallId").asText())
                .collect(Collectors.toSet());
        return approvals().filter(call -> !answered.contains(call.id())).toList();
    }

    ArrayNode toJson() {
        return Json.array().addAll(messages);
    }
}
