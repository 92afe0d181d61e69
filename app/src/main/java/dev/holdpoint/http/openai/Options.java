package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Tool;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a caller's model options. Chat completions nests some of them a level deeper than Responses; both forms are accepted. */
public final class Options {
    private static final int MAX_METADATA = 16;
    private static final int MAX_METADATA_KEY_LENGTH = 64;
    private static final int MAX_METADATA_VALUE_LENGTH = 512;

    private Options() {}

    public static ModelOptions of(JsonField body) {
        Unsupported.rejectIfSet(
                body, "top_logprobs", "logprobs", "logit_bias", "prompt", "functions", "audio", "web_search_options");
        Stream.of("include", "modalities")
                .flatMap(name -> body.get(name).items().stream())
                .filter(item ->
                        item.keyword("").equals("audio") || item.keyword("").endsWith("logprobs"))
                .findFirst()
                .ifPresent(item -> {
                    throw Unsupported.at(item, "The output " + item.text());
                });
        return new ModelOptions(
                body.get("instructions").optionalText().orElse(null),
                sampling(body),
                format(first(body.get("text").get("format"), body.get("response_format"))),
                tools(body));
    }

    /** Reads {@code metadata}. Numbers and booleans become text. */
    public static ObjectNode metadata(JsonField given) {
        ObjectNode metadata = Json.object();
        given.optional().map(JsonField::object).orElseGet(Json::object).forEachEntry((key, value) -> {
            if (key.length() > MAX_METADATA_KEY_LENGTH)
                throw given.wrong("has a key of over " + MAX_METADATA_KEY_LENGTH + " characters");
            if (value.isNull()) return;
            metadata.put(
                    key,
                    value.isNumber() || value.isBoolean()
                            ? value.asText()
                            : given.get(key).text(MAX_METADATA_VALUE_LENGTH));
        });
        if (metadata.size() > MAX_METADATA) throw given.wrong("has over " + MAX_METADATA + " keys");
        return metadata;
    }

    private static ModelOptions.Sampling sampling(JsonField body) {
        JsonField stop = body.get("stop");
        return new ModelOptions.Sampling(
                number(body.get("temperature"), 0, 2),
                number(body.get("top_p"), 0, 1),
                number(body.get("presence_penalty"), -2, 2),
                number(body.get("frequency_penalty"), -2, 2),
                first(body.get("max_output_tokens"), first(body.get("max_completion_tokens"), body.get("max_tokens")))
                        .optional()
                        .map(max -> (int) max.whole(1, Integer.MAX_VALUE))
                        .orElse(null),
                first(body.get("reasoning").get("effort"), body.get("reasoning_effort"))
                        .optionalText()
                        .orElse(null),
                body.get("seed")
                        .optional()
                        .map(seed -> seed.whole(Long.MIN_VALUE, Long.MAX_VALUE))
                        .orElse(null),
                stop.json().isTextual()
                        ? List.of(stop.text())
                        : stop.items().stream().map(JsonField::text).toList());
    }

    private static ModelOptions.@Nullable Format format(JsonField format) {
        JsonField details = first(format.get("json_schema"), format);
        String type = format.get("type").keyword(details.get("schema").isGiven() ? "json_schema" : "text");
        return switch (type) {
            case "text" -> null;
            case "json_object" -> new ModelOptions.Format("json", null, null, false);
            case "json_schema" ->
                new ModelOptions.Format(
                        details.get("name").optionalText().orElse("response"),
                        details.get("description").optionalText().orElse(null),
                        details.get("schema").object(),
                        details.get("strict").flag(false));
            default -> throw Unsupported.at(format.get("type"), "The format " + type);
        };
    }

    private static ModelOptions.Tools tools(JsonField body) {
        List<Tool> offered =
                body.get("tools").items().stream().map(Options::tool).toList();
        Boolean parallel = flag(body.get("parallel_tool_calls"));
        JsonField choice = body.get("tool_choice");
        String type = (choice.json().isTextual() ? choice : choice.get("type")).keyword("");
        return switch (type) {
            case "" -> new ModelOptions.Tools(offered, null, null, parallel);
            case "auto", "none", "required" ->
                new ModelOptions.Tools(offered, use(choice, type, offered), null, parallel);
            case "function" ->
                new ModelOptions.Tools(
                        offered,
                        ModelOptions.Tools.Use.REQUIRED,
                        chosen(choice, offered).name(),
                        parallel);
            case "allowed_tools" -> {
                JsonField allowed = first(choice.get("allowed_tools"), choice);
                List<Tool> some = allowed.get("tools").items().stream()
                        .map(one -> chosen(one, offered))
                        .toList();
                yield new ModelOptions.Tools(
                        some, use(choice, allowed.get("mode").keyword("auto"), some), null, parallel);
            }
            default -> throw Unsupported.at(choice, "The tool choice " + type);
        };
    }

    private static ModelOptions.Tools.Use use(JsonField choice, String mode, List<Tool> offered) {
        if (mode.equals("required") && offered.isEmpty()) throw choice.wrong("requires a tool, and tools has none");
        return switch (mode) {
            case "auto" -> ModelOptions.Tools.Use.AUTO;
            case "none" -> ModelOptions.Tools.Use.NONE;
            case "required" -> ModelOptions.Tools.Use.REQUIRED;
            default -> throw choice.wrong("takes the modes auto, none and required");
        };
    }

    private static Tool chosen(JsonField choice, List<Tool> offered) {
        JsonField name = first(choice.get("function"), choice).get("name");
        String wanted = name.text();
        return offered.stream()
                .filter(tool -> tool.name().equals(wanted))
                .findFirst()
                .orElseThrow(() -> name.wrong("must name one of tools"));
    }

    public static Tool tool(JsonField tool) {
        String type = tool.get("type").keyword("function");
        if (!type.equals("function")) throw Unsupported.at(tool.get("type"), "The tool type " + type);
        JsonField function = first(tool.get("function"), tool);
        return new Tool(
                function.get("name").nonBlankText(),
                function.get("description").optionalText().orElse(null),
                function.get("parameters")
                        .optional()
                        .map(JsonField::object)
                        .filter(schema -> !schema.isEmpty())
                        .orElse(null),
                flag(function.get("strict")));
    }

    private static JsonField first(JsonField preferred, JsonField other) {
        return preferred.isGiven() ? preferred : other;
    }

    private static @Nullable Double number(JsonField field, double min, double max) {
        return field.isGiven() ? field.number(min, max) : null;
    }

    private static @Nullable Boolean flag(JsonField field) {
        return field.isGiven() ? field.flag(false) : null;
    }
}
