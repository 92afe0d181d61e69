package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Tool;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The fields of a response that repeat its request. Only those that were given are stored. */
final class Echo {
    private static final Set<String> EFFORTS = Set.of("none", "low", "medium", "high", "xhigh");
    private static final Set<String> VERBOSITIES = Set.of("low", "medium", "high");

    private Echo() {}

    /** The default value of every key that the response schema requires. */
    static ObjectNode defaults() {
        ObjectNode json = Json.object()
                .put("tool_choice", "auto")
                .put("truncation", "disabled")
                .put("parallel_tool_calls", true)
                .put("temperature", 1.0)
                .put("top_p", 1.0)
                .put("presence_penalty", 0.0)
                .put("frequency_penalty", 0.0)
                .put("top_logprobs", 0)
                .put("service_tier", "default");
        Stream.of(
                        "completed_at",
                        "incomplete_details",
                        "error",
                        "usage",
                        "previous_response_id",
                        "instructions",
                        "reasoning",
                        "max_output_tokens",
                        "max_tool_calls",
                        "safety_identifier",
                        "prompt_cache_key")
                .forEach(json::putNull);
        json.putArray("tools");
        json.putObject("metadata");
        json.putObject("text").putObject("format").put("type", "text");
        return json;
    }

    static ObjectNode of(JsonField body, ModelOptions options, ObjectNode metadata) {
        ModelOptions.Sampling sampling = options.sampling();
        ObjectNode json = Json.object()
                .put("instructions", options.instructions())
                .put("temperature", sampling.temperature())
                .put("top_p", sampling.topP())
                .put("presence_penalty", sampling.presencePenalty())
                .put("frequency_penalty", sampling.frequencyPenalty())
                .put("max_output_tokens", sampling.maxOutputTokens())
                .put("parallel_tool_calls", options.tools().parallel());
        for (String name : List.of("model", "previous_response_id", "safety_identifier", "prompt_cache_key", "user")) {
            json.put(name, body.get(name).optionalText().orElse(null));
        }
        body.get("max_tool_calls")
                .optional()
                .ifPresent(max -> json.put("max_tool_calls", max.whole(0, Integer.MAX_VALUE)));
        if (body.get("truncation").keyword("").equals("auto")) json.put("truncation", "auto");
        if (!metadata.isEmpty()) json.set("metadata", metadata);
        json.removeNulls();
        String effort = sampling.reasoningEffort();
        if (effort != null)
            json.putObject("reasoning")
                    .put("effort", EFFORTS.contains(effort) ? effort : null)
                    .putNull("summary");
        addText(json, options.format(), body.get("text").get("verbosity").keyword(""));
        addTools(json, options.tools());
        addAgent(json, body);
        return json;
    }

    private static void addText(ObjectNode json, ModelOptions.@Nullable Format given, String verbosity) {
        if (given == null && !VERBOSITIES.contains(verbosity)) return;
        ObjectNode format =
                json.putObject("text").putObject("format").put("type", given == null ? "text" : "json_object");
        if (VERBOSITIES.contains(verbosity)) json.withObjectProperty("text").put("verbosity", verbosity);
        if (given == null || given.schema() == null) return;
        // The Open Responses schema allows only null for a response's format.schema.
        format.put("type", "json_schema")
                .put("name", given.name())
                .put("description", given.description())
                .put("strict", given.strict())
                .putNull("schema");
    }

    private static void addTools(ObjectNode json, ModelOptions.Tools tools) {
        for (Tool tool : tools.offered()) {
            json.withArrayProperty("tools").addObject().put("type", "function").setAll((ObjectNode) Json.tree(tool));
        }
        if (tools.forced() != null)
            json.putObject("tool_choice").put("type", "function").put("name", tools.forced());
        else if (tools.use() != null) json.set("tool_choice", Json.tree(tools.use()));
    }

    private static void addAgent(ObjectNode json, JsonField body) {
        Stream.of(body.get("agent_reference"), body.get("agent"))
                .filter(given -> AgentChoice.nameIn(given).optionalText().isPresent())
                .findFirst()
                .ifPresent(given -> {
                    ObjectNode reference = json.putObject("agent_reference")
                            .put("type", "agent_reference")
                            .put("name", AgentChoice.nameIn(given).text());
                    if (given.json().hasNonNull("version"))
                        reference.put("version", given.json().get("version").asText());
                });
    }
}
