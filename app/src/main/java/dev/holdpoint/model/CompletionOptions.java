package dev.holdpoint.model;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Model options as chat-completion fields. They go round langchain4j's own types, which would rewrite a caller's JSON
 * Schemas and cannot force one tool.
 */
final class CompletionOptions {
    private CompletionOptions() {}

    static Map<String, Object> of(ModelOptions options) {
        if (options.equals(ModelOptions.NONE)) return Map.of();
        ModelOptions.Sampling sampling = options.sampling();
        ObjectNode fields = Json.object()
                .put("temperature", sampling.temperature())
                .put("top_p", sampling.topP())
                .put("presence_penalty", sampling.presencePenalty())
                .put("frequency_penalty", sampling.frequencyPenalty())
                // Reasoning models refuse the older max_tokens.
                .put("max_completion_tokens", sampling.maxOutputTokens())
                .put("reasoning_effort", sampling.reasoningEffort())
                .put("seed", sampling.seed());
        if (!sampling.stop().isEmpty()) fields.set("stop", Json.tree(sampling.stop()));
        if (options.format() != null) fields.set("response_format", format(options.format()));
        if (!options.tools().offered().isEmpty()) addTools(fields, options.tools());
        var plain = new LinkedHashMap<String, Object>();
        fields.removeNulls().forEachEntry((name, value) -> plain.put(name, Json.convert(value, Object.class)));
        return plain;
    }

    private static ObjectNode format(ModelOptions.Format format) {
        if (format.schema() == null) return Json.object().put("type", "json_object");
        return Json.object()
                .put("type", "json_schema")
                .set("json_schema", ((ObjectNode) Json.tree(format)).removeNulls());
    }

    private static void addTools(ObjectNode fields, ModelOptions.Tools tools) {
        ArrayNode offered = fields.putArray("tools");
        for (Tool tool : tools.offered()) {
            offered.addObject().put("type", "function").set("function", ((ObjectNode) Json.tree(tool)).removeNulls());
        }
        if (tools.forced() == null) fields.set("tool_choice", Json.tree(tools.use()));
        else
            fields.putObject("tool_choice")
                    .put("type", "function")
                    .putObject("function")
                    .put("name", tools.forced());
        fields.put("parallel_tool_calls", tools.parallel());
    }
}
