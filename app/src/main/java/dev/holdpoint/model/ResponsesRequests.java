package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.Iterator;
import java.util.function.Function;

/**
 * Writes a prompt as the body of a streamed response that the provider does not store. No item has an id, since the
 * provider would look it up, and every message has its type, which a Foundry project does not infer.
 */
final class ResponsesRequests {
    private ResponsesRequests() {}

    /** {@code layouts} gives what {@link ResponsesStream#layout} saved for an earlier reply, or an empty node. */
    static ObjectNode of(String model, Prompt prompt, Function<Message.Assistant, JsonNode> layouts) {
        ModelOptions options = prompt.options();
        ModelOptions.Sampling sampling = options.sampling();
        ObjectNode body = Json.object()
                .put("model", model)
                .put("stream", true)
                .put("store", false)
                .put("temperature", sampling.temperature())
                .put("top_p", sampling.topP())
                .put("max_output_tokens", sampling.maxOutputTokens());
        if (options.instructions() != null && !options.instructions().isBlank())
            body.put("instructions", options.instructions());
        if (sampling.reasoningEffort() != null) body.putObject("reasoning").put("effort", sampling.reasoningEffort());
        ArrayNode input = body.putArray("input");
        for (Message message : prompt.messages()) {
            switch (message) {
                case Message.Instruction(String text) -> input.add(message("system", text));
                case Message.Summary summary -> input.add(message("user", Prompts.textOf(summary)));
                case Message.User user -> input.add(user(user));
                case Message.Assistant reply -> addReply(input, reply, layouts.apply(reply));
                case Message.ToolResult(String callId, String text) ->
                    input.addObject()
                            .put("type", "function_call_output")
                            .put("call_id", callId)
                            .put("output", text);
            }
        }
        // The API needs some input, and a caller may send instructions alone.
        if (input.isEmpty() && body.has("instructions"))
            input.add(message("system", body.remove("instructions").asText()));
        if (options.format() != null) body.putObject("text").set("format", format(options.format()));
        if (!options.tools().offered().isEmpty()) addTools(body, options.tools());
        return body.removeNulls();
    }

    /** Whether the prompt has sampling options for which this API has no field. */
    static boolean losesOptionsOf(Prompt prompt) {
        ModelOptions.Sampling sampling = prompt.options().sampling();
        return !sampling.stop().isEmpty()
                || sampling.seed() != null
                || (sampling.presencePenalty() != null && sampling.presencePenalty() != 0)
                || (sampling.frequencyPenalty() != null && sampling.frequencyPenalty() != 0);
    }

    private static ObjectNode message(String role, String text) {
        return Json.object().put("type", "message").put("role", role).put("content", text);
    }

    private static ObjectNode user(Message.User user) {
        ObjectNode message = message("user", user.text());
        if (user.images().isEmpty()) return message;
        ArrayNode parts = message.putArray("content");
        if (!user.text().isBlank()) parts.addObject().put("type", "input_text").put("text", user.text());
        for (Message.Image image : user.images())
            parts.addObject()
                    .put("type", "input_image")
                    .put("image_url", image.url())
                    .set("detail", Json.tree(image.detail()));
        return message;
    }

    /** The layout gives the order of the reply's items. Its text and calls come from the conversation, which may be edited. */
    private static void addReply(ArrayNode input, Message.Assistant reply, JsonNode layout) {
        Iterator<Message.ToolCall> calls = reply.toolCalls().iterator();
        boolean textDue = !reply.text().isEmpty();
        if (textDue && !layout.findValuesAsText("type").contains("message")) {
            input.add(message("assistant", reply.text()));
            textDue = false;
        }
        for (JsonNode item : layout) {
            String type = item.path("type").asText();
            if (type.equals("reasoning")) input.add(item);
            else if (type.equals("function_call") && calls.hasNext()) input.add(call(calls.next()));
            else if (type.equals("message") && textDue) {
                input.add(message("assistant", reply.text()).<ObjectNode>setAll((ObjectNode) item));
                textDue = false;
            }
        }
        calls.forEachRemaining(call -> input.add(call(call)));
    }

    private static ObjectNode call(Message.ToolCall call) {
        return Json.object()
                .put("type", "function_call")
                .put("call_id", call.id())
                .put("name", Prompts.nameOf(call))
                .put("arguments", Prompts.argumentsOf(call));
    }

    private static ObjectNode format(ModelOptions.Format format) {
        if (format.schema() == null) return Json.object().put("type", "json_object");
        return ((ObjectNode) Json.tree(format)).removeNulls().put("type", "json_schema");
    }

    private static void addTools(ObjectNode body, ModelOptions.Tools tools) {
        ArrayNode offered = body.putArray("tools");
        for (Tool tool : tools.offered()) {
            // This API defaults strict to true, which would make every optional argument required.
            ObjectNode sent = ((ObjectNode) Json.tree(tool))
                    .removeNulls()
                    .put("type", "function")
                    .put("strict", Boolean.TRUE.equals(tool.strict()));
            if (tool.parameters() == null) sent.set("parameters", ToolSchemas.noParameters());
            offered.add(sent);
        }
        if (tools.forced() == null) body.set("tool_choice", Json.tree(tools.use()));
        else body.putObject("tool_choice").put("type", "function").put("name", tools.forced());
        body.put("parallel_tool_calls", tools.parallel());
    }
}
