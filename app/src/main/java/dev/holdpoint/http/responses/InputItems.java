package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.Content;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Reads one request's input items. */
final class InputItems {
    private static final int CALL_ID_DIGITS = 16;
    private static final int MAX_NAME_LENGTH = 64;

    private final EngineApi services;
    private final Caller caller;
    private final MessageParser parser = new MessageParser();
    /** The function that each call in the input named, by the call's id. */
    private final Map<String, String> called = new HashMap<>();

    private final Map<ThreadId, List<Items.Item>> referred = new HashMap<>();
    private final Map<Id, JsonNode> outputs = new HashMap<>();
    private final Set<Id> answeredByOutput = new HashSet<>();
    private final Set<Ids.Item> seen = new HashSet<>();

    private InputItems(EngineApi services, Caller caller) {
        this.services = services;
        this.caller = caller;
    }

    static MessageParser read(EngineApi services, Caller caller, JsonField input) {
        var reader = new InputItems(services, caller);
        CompactionItem.expand(input.json().isTextual() || input.json().isObject() ? List.of(input) : input.items())
                .forEach(reader::add);
        return reader.parser;
    }

    /**
     * Reads items from Foundry's storage. They never answer a question. The caller cannot correct them, so an
     * invalid item goes to {@code unreadable} instead of failing the request.
     */
    static MessageParser readHistory(
            EngineApi services, Caller caller, List<JsonNode> items, Consumer<JsonNode> unreadable) {
        var reader = new InputItems(services, caller);
        for (JsonNode item : items) {
            try {
                if (!reader.isAnswerOrOrphan(item)) reader.add(new JsonField("history", item));
            } catch (RequestException error) {
                unreadable.accept(item);
            }
        }
        return reader.parser;
    }

    /** A tool result is an orphan if the history starts after its call. */
    private boolean isAnswerOrOrphan(JsonNode json) {
        var item = new JsonField("history", json);
        return switch (item.get("type").keyword(impliedType(item))) {
            case "mcp_approval_response" -> true;
            case "function_call_output" ->
                called.getOrDefault(item.get("call_id").text(), Interrupts.FUNCTION)
                        .equals(Interrupts.FUNCTION);
            default -> false;
        };
    }

    private void add(JsonField item) {
        if (item.json().isTextual()) {
            parser.add(new Message.User(item.text()));
            return;
        }
        String type = item.get("type").keyword(impliedType(item));
        switch (type) {
            case "message" -> parser.addMessage(item);
            case "function_call" -> addCall(item);
            case "function_call_output" -> addOutput(item);
            case "mcp_approval_response" -> addApproval(item);
            case "item_reference" -> addReferred(item.get("id"));
            case "mcp_call" -> addPastCall(item);
            // Replayed output that an agent's model has no use for.
            case "reasoning", "mcp_approval_request", "mcp_list_tools" -> {}
            default -> throw Unsupported.at(item.get("type"), "The item type " + type);
        }
    }

    private static String impliedType(JsonField item) {
        if (item.get("call_id").isGiven())
            return item.get("name").isGiven() && !item.get("output").isGiven()
                    ? "function_call"
                    : "function_call_output";
        if (item.get("approval_request_id").isGiven()) return "mcp_approval_response";
        return item.get("id").isGiven()
                        && !item.get("role").isGiven()
                        && !item.get("content").isGiven()
                ? "item_reference"
                : "message";
    }

    private void addCall(JsonField item) {
        String name = item.get("name").text();
        called.put(item.get("call_id").text(), name);
        if (!name.equals(Interrupts.FUNCTION)) parser.addCall(item.get("call_id"), item);
    }

    /** Providers refuse an id as long as an item's, and a name with other characters than these. */
    private void addPastCall(JsonField item) {
        String id = "call_"
                + Digests.of(item.path(), item.get("id").optionalText().orElse(""))
                        .substring(0, CALL_ID_DIGITS);
        String name = item.get("name").nonBlankText().replaceAll("[^A-Za-z0-9_-]", "_");
        parser.addPastCall(
                new Message.ToolCall(
                        id,
                        name.substring(0, Math.min(name.length(), MAX_NAME_LENGTH)),
                        textOf(item.get("arguments")).orElse("{}")),
                textOf(item.get("output")).or(() -> textOf(item.get("error"))).orElse("The call gave no result."));
    }

    private static Optional<String> textOf(JsonField value) {
        return value.json().isContainerNode() ? Optional.of(Json.text(value.json())) : value.optionalText();
    }

    private void addOutput(JsonField item) {
        String callId = item.get("call_id").nonBlankText();
        String function = called.get(callId);
        JsonField output = item.get("output");
        // Some models also use UUIDs as call ids, so the format alone does not prove that the id names a question.
        Optional<Id> question = Interrupts.questionNamed(callId)
                .filter(id -> function == null
                        ? services.threadReader().question(caller, id).isPresent()
                        : function.equals(Interrupts.FUNCTION));
        if (question.isPresent()) {
            if (answeredByOutput.add(question.get())) parser.removeAnswer(question.get());
            parser.addAnswer(question.get(), Interrupts.resumeValue(output, question.get()), null);
        } else {
            boolean asText = output.json().isTextual()
                    || !output.isGiven()
                    || output.json().path(0).has("type");
            parser.add(new Message.ToolResult(callId, asText ? Content.textOf(output) : Json.text(output.json())));
        }
    }

    private void addApproval(JsonField item) {
        JsonField request = item.get("approval_request_id");
        Id question = Interrupts.questionNamed(request.text())
                .orElseThrow(() -> request.wrong("must be the id of a pending question"));
        JsonField approve = item.get("approve");
        if (!approve.any().isBoolean()) throw approve.wrong("must be true or false");
        services.threadReader()
                .question(caller, question)
                .map(asked -> asked.posed().form())
                .filter(form -> !(form instanceof AnswerForm.YesNo || form instanceof AnswerForm.YesNoOrUpdate))
                .ifPresent(form -> {
                    throw RequestException.invalid(
                            item.path(), "An mcp_approval_response answers only a yes/no question. " + form.hint());
                });
        // A function's output for the same question takes precedence over an approval, as in Microsoft's adapter.
        if (!answeredByOutput.contains(question))
            parser.addAnswer(
                    question, approve.json(), item.get("reason").optionalText().orElse(null));
    }

    private void addReferred(JsonField id) {
        RequestException missing = new RequestException(
                RequestException.Kind.NOT_FOUND,
                "not_found",
                id.path(),
                "There is no item " + Text.shorten(id.text(), 80) + ".");
        Ids.Item itemId = Ids.Item.parse(id.text()).orElseThrow(() -> missing).inConversation();
        if (!seen.add(itemId)) return;
        if (itemId.prefix().equals(Ids.TOOL_RUN)) {
            addPastCall(new JsonField(id.path(), findOutput(itemId).orElseThrow(() -> missing)));
            return;
        }
        List<Items.Item> items = referred.computeIfAbsent(
                itemId.thread(),
                thread -> Items.of(
                        thread, services.threadReader().messages(caller, thread).orElse(List.of())));
        Optional<Items.Item> found = Items.find(items, id.text());
        found.ifPresent(item -> parser.add(item.whole(services.threadReader(), caller)));
        // An interrupt's call and text that was cut short were sent as output but are not in the conversation, so a
        // reference to them is skipped.
        if (found.isEmpty() && (items.isEmpty() || itemId.source() == 0)) throw missing;
    }

    /** A server's own tool call is an item only of the response that made it. */
    private Optional<JsonNode> findOutput(Ids.Item item) {
        return outputs.computeIfAbsent(
                        item.thread().id(item.source()),
                        turn -> services.threadReader()
                                .attached(caller, turn)
                                .map(found ->
                                        new Responses(services.threadReader()).currentJson(StoredResponse.of(found)))
                                .orElseGet(Json::object)
                                .path("output"))
                .valueStream()
                .filter(output -> Ids.Item.parse(output.path("id").asText()).equals(Optional.of(item)))
                .findFirst();
    }
}
