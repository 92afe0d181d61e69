package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.OutcomeReader;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Encodes a question as the parameters of {@code elicitation/create}. */
record ElicitationEncoder(Peer peer) {
    static final String METHOD = "elicitation/create";
    static final String APPROVED = "approved";
    static final String COMMENT = "comment";
    static final String ANSWER = "answer";

    private static final Set<String> SCALARS = Set.of("string", "number", "integer", "boolean");
    private static final Set<String> FORMATS = Set.of("email", "uri", "date", "date-time");
    private static final List<String> KEYWORDS = List.of(
            "type",
            "title",
            "description",
            "default",
            "enum",
            "format",
            "minLength",
            "maxLength",
            "minimum",
            "maximum",
            "minItems",
            "maxItems");

    /**
     * Empty if this client cannot show the question, or its user may not answer it.
     *
     * @param lead what the person must read first. A host shows them the elicitation alone, and no result so far
     */
    Optional<ObjectNode> encode(OutcomeReader.Open open, String lead) {
        if (open.needsApprover() || !open.mayAnswer()) return Optional.empty();
        Question.Posed posed = open.question().posed();
        String message = Stream.of(lead, draft(posed), posed.prompt())
                .filter(part -> !part.isEmpty())
                .distinct()
                .collect(Collectors.joining("\n\n"));
        ObjectNode params = Json.object().put("message", message);
        String link = posed.payload().path("consent_link").asText();
        if (peer.opensUrls() && isConsent(posed) && link.matches("https?://\\S+")) {
            if (peer.revision().hasHandshake())
                params.put("elicitationId", open.id().toString());
            return Optional.of(params.put("mode", "url").put("url", link));
        }
        if (!peer.showsForms()) return Optional.empty();
        return schemaOf(posed.form()).map(schema -> params.set("requestedSchema", schema));
    }

    /** Accepting a URL only means that it was opened, so a consent that needs a real yes is a form. */
    private static boolean isConsent(Question.Posed posed) {
        return posed.type().equals(ToolRun.CONSENT) && posed.form() instanceof AnswerForm.AnyMessage;
    }

    /** The AI message at which a plain graph was interrupted, which is often what is to be approved. */
    private static String draft(Question.Posed posed) {
        JsonNode last = posed.payload().path("last_message");
        return posed.type().equals(GraphAgent.INTERRUPT)
                        && last.path("role").asText().equals("ai")
                ? last.path("content").asText("")
                : "";
    }

    private Optional<ObjectNode> schemaOf(AnswerForm form) {
        ObjectNode schema = Json.object().put("type", "object");
        ObjectNode fields = schema.putObject("properties");
        switch (form) {
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _ -> {
                fields.putObject(APPROVED).put("type", "boolean").put("title", "Approve");
                fields.putObject(COMMENT).put("type", "string").put("title", "Comment");
                schema.putArray("required").add(APPROVED);
            }
            case AnswerForm.Choice _, AnswerForm.FreeText _ -> {
                ObjectNode answer =
                        fields.putObject(ANSWER).put("type", "string").put("title", "Answer");
                if (!form.options().isEmpty()) answer.set("enum", Json.tree(form.options()));
                schema.putArray("required").add(ANSWER);
            }
            case AnswerForm.AnyMessage _ -> {}
            case AnswerForm.Form(ObjectNode asked) -> {
                if (!asked.path("properties").valueStream().allMatch(this::isFlat)) return Optional.empty();
                asked.path("properties").forEachEntry((name, field) -> fields.set(name, restricted(field)));
                // A tool's form requires its fields only under "else", since it has a field that declines. MCP has an
                // action for that.
                fields.remove(asked.at("/if/required/0").asText());
                JsonNode required = (asked.has("else") ? asked.get("else") : asked).path("required");
                if (!required.isEmpty()) schema.set("required", required);
            }
        }
        return Optional.of(schema);
    }

    private boolean isFlat(JsonNode field) {
        String type = field.path("type").asText();
        if (type.equals("array")) return peer.revision() != Revision.V2025_06_18 && isChoice(field.path("items"));
        return field.has("enum") ? isChoice(field) : SCALARS.contains(type);
    }

    private static boolean isChoice(JsonNode field) {
        return field.has("enum") && field.get("enum").valueStream().allMatch(JsonNode::isTextual);
    }

    /** Keeps what MCP's subset of JSON Schema has. The answer is still checked against the whole schema. */
    private static ObjectNode restricted(JsonNode field) {
        ObjectNode kept = field.<ObjectNode>deepCopy().retain(KEYWORDS).removeNulls();
        if (!FORMATS.contains(kept.path("format").asText())) kept.remove("format");
        if (kept.has("enum")) kept.put("type", "string");
        if (field.has("items")) kept.putObject("items").put("type", "string").set("enum", field.at("/items/enum"));
        return kept;
    }
}
