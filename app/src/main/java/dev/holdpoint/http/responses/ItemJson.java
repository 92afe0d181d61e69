package dev.holdpoint.http.responses;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.conversation.AttachedFile;
import dev.holdpoint.json.Json;
import dev.holdpoint.wire.WireJson;
import java.util.List;
import java.util.stream.Stream;

/** Writes Responses items as JSON. */
final class ItemJson {
    static final String IN_PROGRESS = "in_progress";
    static final String COMPLETED = "completed";
    static final String INCOMPLETE = "incomplete";

    private ItemJson() {}

    static ObjectNode of(String id, Message message) {
        return switch (message) {
            case Message.Assistant assistant
            when !assistant.toolCalls().isEmpty() ->
                call(id, assistant.toolCalls().getFirst(), COMPLETED);
            case Message.Assistant assistant ->
                message(
                        id,
                        "assistant",
                        COMPLETED,
                        List.of(outputText(assistant.text(), requireNonNullElse(assistant.grounds(), Grounds.NONE))));
            case Message.Instruction(String text) -> message(id, "system", COMPLETED, List.of(inputText(text)));
            case Message.Summary _ -> throw new IllegalArgumentException("A summary is for models, and is no item.");
            case Message.User user ->
                message(
                        id,
                        "user",
                        COMPLETED,
                        Stream.concat(
                                        AttachedFile.partsOf(user.text()).stream()
                                                .filter(text -> !text.isEmpty())
                                                .map(ItemJson::inputText),
                                        user.images().stream().map(ItemJson::image))
                                .toList());
            case Message.ToolResult(String callId, String text) ->
                item("function_call_output", id, COMPLETED)
                        .put("call_id", callId)
                        .put("output", text);
        };
    }

    static ObjectNode message(String id, String role, String status, List<ObjectNode> parts) {
        return item("message", id, status)
                .put("role", role)
                .set("content", Json.array().addAll(parts));
    }

    static ObjectNode call(String id, Message.ToolCall call, String status) {
        return item("function_call", id, status)
                .put("call_id", call.id())
                .put("name", call.name())
                .put("arguments", status.equals(IN_PROGRESS) ? "" : call.arguments());
    }

    static ObjectNode toolRun(String id, ToolRun run) {
        return item("mcp_call", id, run.failed() ? "failed" : COMPLETED)
                .<ObjectNode>setAll((ObjectNode) Json.tree(run.call()))
                .put("output", run.failed() ? null : run.result())
                .put("error", run.failed() ? run.result() : null);
    }

    /** {@code call} is the approval's payload. Fields that the item's schema lacks are left out. */
    static ObjectNode approvalRequest(String id, ObjectNode call) {
        return item("mcp_approval_request", id, COMPLETED)
                .setAll(call.deepCopy().retain("server_label", "name", "arguments"));
    }

    static ObjectNode annotation(Grounds.Citation citation) {
        return Json.object().put("type", "url_citation").setAll(WireJson.citation(citation));
    }

    static ObjectNode outputText(String text, Grounds grounds) {
        ObjectNode part = Json.object().put("type", "output_text").put("text", text);
        part.putArray("annotations")
                .addAll(grounds.citations().stream().map(ItemJson::annotation).toList());
        part.putArray("logprobs");
        return part;
    }

    private static ObjectNode inputText(String text) {
        return Json.object().put("type", "input_text").put("text", text);
    }

    private static ObjectNode image(Message.Image image) {
        return Json.object()
                .put("type", "input_image")
                .put("image_url", image.url())
                .set("detail", Json.tree(image.detail()));
    }

    private static ObjectNode item(String type, String id, String status) {
        return Json.object().put("type", type).put("id", id).put("status", status);
    }
}
