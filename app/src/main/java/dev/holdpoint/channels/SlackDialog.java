package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The modal that takes an answer which no button can: a text, one of many options, or a flat form. */
public final class SlackDialog {
    /** A modal takes 100 blocks. A form of more fields than this is easier to fill in the inbox. */
    private static final int MAX_FIELDS = 25;

    private final List<SlackField> fields;
    private final boolean asObject;

    private SlackDialog(List<SlackField> fields, boolean asObject) {
        this.fields = fields;
        this.asObject = asObject;
    }

    /** Empty if the answer needs no modal, or fits none. */
    public static Optional<SlackDialog> of(AnswerForm form) {
        return switch (form) {
            case AnswerForm.FreeText _ -> ofValue(Json.object().put("type", "string"));
            case AnswerForm.Choice choice -> ofValue(Json.object().set("enum", Json.tree(choice.options())));
            case AnswerForm.Form fields -> ofObject(fields.schema());
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _, AnswerForm.AnyMessage _ -> Optional.empty();
        };
    }

    private static Optional<SlackDialog> ofValue(JsonNode schema) {
        return SlackField.of("Answer", schema, true).map(field -> new SlackDialog(List.of(field), false));
    }

    private static Optional<SlackDialog> ofObject(JsonNode schema) {
        List<String> required =
                schema.path("required").valueStream().map(JsonNode::asText).toList();
        JsonNode properties = schema.path("properties");
        List<SlackField> fields = properties
                .propertyStream()
                .flatMap(property ->
                        SlackField.of(property.getKey(), property.getValue(), required.contains(property.getKey()))
                                .stream())
                .toList();
        return fields.isEmpty() || fields.size() < properties.size() || fields.size() > MAX_FIELDS
                ? Optional.empty()
                : Optional.of(new SlackDialog(fields, true));
    }

    /** The {@code view} of {@code views.open}. Its {@code private_metadata} is the question's id. */
    public ObjectNode view(Id question, String prompt) {
        ObjectNode view = Json.object().put("type", "modal").put("private_metadata", question.toString());
        view.set("title", Blocks.plain("Your answer"));
        view.set("submit", Blocks.plain("Send"));
        ArrayNode blocks = view.putArray("blocks").addAll(Blocks.sections(Blocks.MAX_SECTION, Posting.visible(prompt)));
        for (int i = 0; i < fields.size(); i++) blocks.add(fields.get(i).block(blockId(i)));
        return view;
    }

    /** The answer in a submission's {@code view.state.values}. */
    public JsonNode read(JsonNode values) {
        if (!asObject) return fields.getFirst().read(values.path(blockId(0))).orElse(NullNode.getInstance());
        ObjectNode answer = Json.object();
        for (int i = 0; i < fields.size(); i++) {
            SlackField field = fields.get(i);
            field.read(values.path(blockId(i))).ifPresent(value -> answer.set(field.name(), value));
        }
        return answer;
    }

    /** The reply to a submission that keeps the modal open, with the reason under the field that it names, or else the first. */
    public ObjectNode refusal(String reason) {
        return refusal(
                IntStream.range(0, fields.size())
                        .filter(i -> reason.contains("field " + fields.get(i).name() + ":"))
                        .findFirst()
                        .orElse(0),
                reason);
    }

    /** For a submission that was refused before its question was read. */
    public static ObjectNode earlyRefusal(String reason) {
        return refusal(0, reason);
    }

    private static ObjectNode refusal(int field, String reason) {
        return Json.object()
                .put("response_action", "errors")
                .set("errors", Json.object().put(blockId(field), reason));
    }

    private static String blockId(int field) {
        return "field" + field;
    }
}
