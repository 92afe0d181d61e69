package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.function.Function;

/** Writes a prompt as the body of a streamed chat completion. */
final class ChatRequests {
    private ChatRequests() {}

    /** {@code reasoning} gives what {@link ChatStream#reasoning} saved for an earlier reply, or an empty object. */
    static ObjectNode of(String model, Prompt prompt, Function<Message.Assistant, JsonNode> reasoning) {
        ModelOptions options = prompt.options();
        ModelOptions.Sampling sampling = options.sampling();
        ObjectNode body = Json.object()
                .put("model", model)
                .put("stream", true)
                .put("temperature", sampling.temperature())
                .put("top_p", sampling.topP())
                .put("presence_penalty", sampling.presencePenalty())
                .put("frequency_penalty", sampling.frequencyPenalty())
                // Reasoning models refuse the older max_tokens.
                .put("max_completion_tokens", sampling.maxOutputTokens())
                .put("reasoning_effort", sampling.reasoningEffort())
                .put("seed", sampling.seed());
        body.putObject("stream_options").put("include_usage", true);
        ArrayNode messages = body.putArray("messages");
        if (options.instructions() != null && !options.instructions().isBlank())
            messages.add(message("system", options.instructions()));
        prompt.messages().forEach(message -> messages.add(message(message, reasoning)));
        if (!sampling.stop().isEmpty()) body.set("stop", Json.tree(sampling.stop()));
        if (options.format() != null) body.set("response_format", format(options.format()));
        if (!options.tools().offered().isEmpty()) addTools(body, options.tools());
        return body.removeNulls();
    }

    private static ObjectNode message(Message message, Function<Message.Assistant, JsonNode> reasoning) {
        return switch (message) {
            case Message.Instruction(String text) -> message("system", text);
            case Message.Summary summary -> message("user", Prompts.textOf(summary));
            case Message.User user -> user(user);
            case Message.Assistant assistant ->
                assistant.toolCalls().isEmpty()
                        ? message("assistant", assistant.text())
                        : calls(assistant, reasoning.apply(assistant));
            case Message.ToolResult(String callId, String text) ->
                message("tool", text).put("tool_call_id", callId);
        };
    }

    private static ObjectNode message(String role, String text) {
        return Json.object().put("role", role).put("content", text);
    }

    private static ObjectNode user(Message.User user) {
        ObjectNode message = message("user", user.text());
        if (user.images().isEmpty()) return message;
        ArrayNode parts = message.putArray("content");
        if (!user.text().isBlank()) parts.addObject().put("type", "text").put("text", user.text());
        for (Message.Image image : user.images())
            parts.addObject().put("type", "image_url").set("image_url", Json.tree(image));
        return message;
    }

    private static ObjectNode calls(Message.Assistant assistant, JsonNode reasoning) {
        ObjectNode message = Json.object().put("role", "assistant");
        if (!assistant.text().isEmpty()) message.put("content", assistant.text());
        message.set("reasoning_content", reasoning.get("reasoning_content"));
        message.set("reasoning_details", reasoning.get("reasoning_details"));
        ArrayNode calls = message.putArray("tool_calls");
        for (Message.ToolCall call : assistant.toolCalls()) {
            JsonNode extraContent = reasoning.path("extra_content").path(calls.size());
            ObjectNode sent = calls.addObject().put("id", call.id()).put("type", "function");
            sent.putObject("function").put("name", Prompts.nameOf(call)).put("arguments", Prompts.argumentsOf(call));
            if (extraContent.isObject()) sent.set("extra_content", extraContent);
        }
        return message.removeNulls();
    }

    private static ObjectNode format(ModelOptions.Format format) {
        if (format.schema() == null) return Json.object().put("type", "json_object");
        return Json.object()
                .put("type", "json_schema")
                .set("json_schema", ((ObjectNode) Json.tree(format)).removeNulls());
    }

    private static void addTools(ObjectNode body, ModelOptions.Tools tools) {
        ArrayNode offered = body.putArray("tools");
        for (Tool tool : tools.offered())
            offered.addObject().put("type", "function").set("function", ((ObjectNode) Json.tree(tool)).removeNulls());
        if (tools.forced() == null) body.set("tool_choice", Json.tree(tools.use()));
        else
            body.putObject("tool_choice")
                    .put("type", "function")
                    .putObject("function")
                    .put("name", tools.forced());
        body.put("parallel_tool_calls", tools.parallel());
    }
}
