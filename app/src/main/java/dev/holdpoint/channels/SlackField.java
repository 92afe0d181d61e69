package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One input of a dialog.
 *
 * @param options the values to choose among; empty if the value is typed
 */
record SlackField(String name, String label, String hint, Kind kind, List<JsonNode> options, boolean optional) {
    private static final String ACTION = "value";
    private static final int MAX_OPTIONS = 100;
    private static final int MAX_OPTION_LENGTH = 75;
    private static final int MAX_LABEL = 200;

    enum Kind {
        TEXT,
        INTEGER,
        NUMBER,
        CHOICE
    }

    /** Empty if Slack has no input for a value of this JSON Schema. */
    static Optional<SlackField> of(String name, JsonNode schema, boolean required) {
        JsonNode declared = schema.path("type");
        List<String> types = (declared.isArray() ? declared.valueStream() : Stream.of(declared))
                .map(JsonNode::asText)
                .toList();
        String type = types.stream().filter(each -> !each.equals("null")).collect(Collectors.joining(" "));
        List<JsonNode> options = type.equals("boolean") && !schema.has("enum")
                ? List.of(BooleanNode.TRUE, BooleanNode.FALSE)
                : schema.path("enum")
                        .valueStream()
                        .filter(option -> !option.isNull())
                        .toList();
        if (options.size() > MAX_OPTIONS
                || options.stream()
                        .map(SlackField::labelOf)
                        .anyMatch(text -> text.isBlank() || text.length() > MAX_OPTION_LENGTH)) return Optional.empty();
        Optional<Kind> kind = !options.isEmpty()
                ? Optional.of(Kind.CHOICE)
                : switch (type) {
                    case "string" -> Optional.of(Kind.TEXT);
                    case "integer" -> Optional.of(Kind.INTEGER);
                    case "number" -> Optional.of(Kind.NUMBER);
                    default -> Optional.empty();
                };
        return kind.map(known -> new SlackField(
                name,
                schema.path("title").asText(name),
                hintOf(schema),
                known,
                options,
                !required || types.contains("null")));
    }

    private static String hintOf(JsonNode schema) {
        String format = switch (schema.path("format").asText()) {
            case "date" -> " Write it as 2030-01-31.";
            case "date-time" -> " Write it as 2030-01-31T09:00:00Z.";
            default -> "";
        };
        return (schema.path("description").asText() + format).strip();
    }

    private static String labelOf(JsonNode option) {
        if (option.isBoolean()) return option.booleanValue() ? "Yes" : "No";
        return Posting.visible(option.asText());
    }

    ObjectNode block(String id) {
        ObjectNode block =
                Json.object().put("type", "input").put("block_id", id).put("optional", optional);
        block.set("label", Blocks.plain(Posting.cut(label.isBlank() ? "Value" : label, MAX_LABEL)));
        if (!hint.isBlank()) block.set("hint", Blocks.plain(Posting.cut(hint, MAX_LABEL)));
        return block.set("element", element().put("action_id", ACTION));
    }

    private ObjectNode element() {
        return switch (kind) {
            case TEXT -> Json.object().put("type", "plain_text_input").put("multiline", true);
            case INTEGER, NUMBER ->
                Json.object().put("type", "number_input").put("is_decimal_allowed", kind == Kind.NUMBER);
            case CHOICE -> {
                ObjectNode select = Json.object().put("type", "static_select");
                for (int i = 0; i < options.size(); i++)
                    select.withArrayProperty("options")
                            .addObject()
                            .put("value", Integer.toString(i))
                            .set("text", Blocks.plain(labelOf(options.get(i))));
                yield select;
            }
        };
    }

    /** The value in a submitted block; empty if it was left blank. What is no number stays text, for the question to refuse. */
    Optional<JsonNode> read(JsonNode block) {
        JsonNode input = block.path(ACTION);
        Optional<JsonNode> typed = input.optional("value")
                .filter(value -> value.isTextual() && !value.textValue().isBlank());
        return switch (kind) {
            case TEXT -> typed;
            case INTEGER, NUMBER ->
                typed.map(text -> Json.parse(text.textValue().replaceFirst("^(-?)\\.", "$10."))
                        .orElse(text));
            case CHOICE ->
                Optional.of(input.at("/selected_option/value").asInt(-1))
                        .filter(i -> i >= 0 && i < options.size())
                        .map(options::get);
        };
    }
}
