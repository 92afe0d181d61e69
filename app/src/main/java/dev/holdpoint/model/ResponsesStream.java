package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.model.ReplySize.Part;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Builds a reply from the events of a streamed response. Unknown events and items are ignored. */
final class ResponsesStream implements StreamingClient.Handler {
    private final ReplySize size = new ReplySize();
    /** Arguments and reasoning arrive twice, in deltas and then in their item, so the deltas are counted apart. */
    private final ReplySize deltas = new ReplySize();

    private final ReplyText text;
    private final List<Message.ToolCall> calls = new ArrayList<>();
    private final ArrayNode layout = Json.array();
    private Model.@Nullable Finish finish;
    private Usage usage = Usage.NONE;
    private boolean anyItem;
    private boolean anyText;
    /** Whether some of the current message item's text has been sent to the listener. */
    private boolean inMessage;

    ResponsesStream(Model.Listener listener) {
        this.text = new ReplyText(listener, size);
    }

    @Override
    public boolean accept(JsonNode event) {
        // Some gateways answer every path with a chat completion.
        if (!event.path("choices").isEmpty())
            throw ModelException.lasting(Faults.NOT_FOUND, "The model's provider does not serve the Responses API.");
        JsonNode response = event.path("response");
        switch (event.path("type").asText()) {
            case "response.output_text.delta" -> addText(event.path("delta").asText(""));
            case "response.refusal.delta" -> addRefusal(event.path("delta").asText(""));
            case "response.function_call_arguments.delta" ->
                deltas.add(Part.ARGUMENTS, event.path("delta").asText("").length());
            case "response.reasoning.delta", "response.reasoning_text.delta", "response.reasoning_summary_text.delta" ->
                deltas.add(Part.REASONING, event.path("delta").asText("").length());
            // The encrypted content of an item that has only been added may be partial.
            case "response.output_item.done" -> addItem(event.path("item"));
            case "response.completed", "response.incomplete" ->
                end(response, event.get("type").asText().equals("response.incomplete"));
            default -> {}
        }
        return finish == null;
    }

    @Override
    public long progress() {
        return size.total() + deltas.total();
    }

    private void addText(String piece) {
        if (piece.isEmpty()) return;
        text.add(anyText && !inMessage ? "\n\n" + piece : piece);
        anyText = true;
        inMessage = true;
    }

    private void addRefusal(String piece) {
        text.addRefusal(piece);
        inMessage |= !piece.isEmpty();
    }

    private void addItem(JsonNode item) {
        size.add(Part.ITEMS, 1);
        anyItem = true;
        String type = item.path("type").asText();
        switch (type) {
            case "message" -> {
                if (!inMessage) {
                    for (JsonNode part : item.path("content")) {
                        addText(part.path("text").asText(""));
                        addRefusal(part.path("refusal").asText(""));
                    }
                }
                inMessage = false;
                ObjectNode place = layout.addObject().put("type", type);
                if (item.hasNonNull("phase")) {
                    size.add(Part.REASONING, item.get("phase").toString().length());
                    place.set("phase", item.get("phase"));
                }
            }
            case "function_call" -> {
                var call = new Message.ToolCall(
                        item.path("call_id").asText(""),
                        item.path("name").asText(""),
                        item.path("arguments").asText(""));
                size.add(Part.CALLS, 1);
                size.add(
                        Part.ARGUMENTS,
                        call.id().length()
                                + call.name().length()
                                + call.arguments().length());
                calls.add(call);
                layout.addObject().put("type", type);
            }
            case "reasoning" -> {
                boolean encrypted = !item.path("encrypted_content").asText("").isEmpty();
                // Open models give reasoning as plain content. An item with neither form cannot be sent back.
                if (!encrypted && item.path("content").isEmpty()) return;
                ObjectNode kept = layout.addObject().put("type", type);
                kept.putArray("summary")
                        .addAll(item.path("summary").valueStream().toList());
                String field = encrypted ? "encrypted_content" : "content";
                kept.set(field, item.get(field));
                size.add(Part.REASONING, kept.toString().length());
            }
            default -> {}
        }
    }

    private void end(JsonNode response, boolean incomplete) {
        if (!anyItem) response.path("output").forEach(this::addItem);
        if (!incomplete && !response.path("status").asText().equals("incomplete")) finish = Model.Finish.WHOLE;
        else if (response.at("/incomplete_details/reason").asText().equals("content_filter"))
            finish = Model.Finish.FILTERED;
        else finish = Model.Finish.LENGTH;
        JsonNode tokens = response.path("usage");
        usage = new Usage(
                tokens.path("input_tokens").asLong(),
                tokens.path("output_tokens").asLong(),
                tokens.at("/input_tokens_details/cached_tokens").asLong(),
                tokens.at("/output_tokens_details/reasoning_tokens").asLong());
    }

    Model.Reply reply() {
        if (finish == null) throw Faults.brokenStream();
        return text.toReply(ToolCallAssembler.withOwnIds(calls), finish, usage);
    }

    /**
     * The reply's items in order: reasoning items whole, and the places of its messages and calls. Empty if there is no
     * reasoning and no phase to send back.
     */
    ArrayNode layout() {
        // The API refuses a reasoning item that nothing follows.
        while (layout.path(layout.size() - 1).has("summary")) layout.remove(layout.size() - 1);
        return layout.valueStream().allMatch(item -> item.size() == 1) ? Json.array() : layout;
    }
}
