package dev.holdpoint.telemetry;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Messages and tools as JSON text, in the form of OpenTelemetry's GenAI conventions. */
final class GenAiMessages {
    private GenAiMessages() {}

    /** {@code finish} is null for input messages. Images are omitted. */
    static String of(List<Message> messages, Model.@Nullable Finish finish) {
        ArrayNode list = Json.array();
        for (Message message : messages) {
            ObjectNode json = list.addObject().set("role", Json.tree(message).get("role"));
            ArrayNode parts = json.putArray("parts");
            if (message instanceof Message.ToolResult(String callId, String text))
                parts.addObject()
                        .put("type", "tool_call_response")
                        .put("id", callId)
                        .put("response", text);
            else if (!message.text().isEmpty())
                parts.addObject().put("type", "text").put("content", message.text());
            message.toolCalls()
                    .forEach(call -> parts.addObject()
                            .put("type", "tool_call")
                            .put("id", call.id())
                            .put("name", call.name())
                            .put("arguments", call.arguments()));
            if (finish != null) {
                json.put(
                        "finish_reason",
                        switch (finish) {
                            case WHOLE -> message.toolCalls().isEmpty() ? "stop" : "tool_call";
                            case LENGTH -> "length";
                            case FILTERED -> "content_filter";
                        });
            }
        }
        return Json.text(list);
    }

    static String definitions(List<Tool> tools) {
        return Json.text(tools.stream()
                .map(tool -> ((ObjectNode) Json.tree(tool)).removeNulls().put("type", "function"))
                .toList());
    }
}
