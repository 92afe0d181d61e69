package dev.holdpoint.api;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.SchemaCheck;
import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bsc.langgraph4j.agent.AgentEx;
import org.jspecify.annotations.Nullable;

/** The kind of answer that a question accepts. Every protocol parses answers through this type, so they all agree. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
    @JsonSubTypes.Type(value = AnswerForm.FreeText.class, name = "text"),
    @JsonSubTypes.Type(value = AnswerForm.YesNo.class, name = "yes_no"),
    @JsonSubTypes.Type(value = AnswerForm.Choice.class, name = "choice"),
    @JsonSubTypes.Type(value = AnswerForm.AnyMessage.class, name = "any_message"),
    @JsonSubTypes.Type(value = AnswerForm.YesNoOrUpdate.class, name = "yes_no_or_update"),
    @JsonSubTypes.Type(value = AnswerForm.Form.class, name = "form")
})
public sealed interface AnswerForm {
    /** Parses an answer into its canonical stored form. Empty if {@code given} is invalid or ambiguous. */
    Optional<JsonNode> read(JsonNode given);

    List<String> options();

    /** Tells a person how to answer. */
    String hint();

    /** Why the person refused, if {@code given} says so and this form takes a reason. */
    default Optional<String> reasonIn(JsonNode given) {
        return Optional.empty();
    }

    /** Why {@code given} was not taken, for the person who gave it. */
    default String problemWith(JsonNode given) {
        return hint();
    }

    /** Accepts any message, for a run that only needs the person to return. */
    record AnyMessage() implements AnswerForm {
        @Override
        public Optional<JsonNode> read(JsonNode given) {
            return Optional.of(BooleanNode.TRUE);
        }

        @Override
        public List<String> options() {
            return List.of();
        }

        @Override
        public String hint() {
            return "Send any message to go on.";
        }
    }

    record FreeText() implements AnswerForm {
        @Override
        public Optional<JsonNode> read(JsonNode given) {
            if (!given.isTextual() || Text.isBlank(given.textValue())) return Optional.empty();
            return Optional.of(TextNode.valueOf(Text.trim(given.textValue())));
        }

        @Override
        public List<String> options() {
            return List.of();
        }

        @Override
        public String hint() {
            return "Reply with text.";
        }
    }

    /** {@code verb} names the action in lower case, so that "yes, escalate it" and "don't escalate" are understood. */
    record YesNo(@Nullable String verb, boolean takesReason) implements AnswerForm {
        @Override
        public Optional<String> reasonIn(JsonNode given) {
            return takesReason ? Wording.reasonForNo(given.asText()) : Optional.empty();
        }

        @Override
        public Optional<JsonNode> read(JsonNode given) {
            if (reasonIn(given).isPresent()) return Optional.of(BooleanNode.FALSE);
            return given.isValueNode()
                    ? Wording.yesOrNo(given.asText(), verb).map(BooleanNode::valueOf)
                    : Optional.empty();
        }

        @Override
        public List<String> options() {
            return List.of("yes", "no");
        }

        @Override
        public String hint() {
            return takesReason ? "Reply yes, or no with a reason if you like." : "Reply yes or no (true or false).";
        }
    }

    /**
     * The answer to a graph's interruption: yes or no, or a JSON object that updates the state and goes on.
     *
     * @param keys the keys that an update may have, unless {@code anyKey} is set
     * @param ofTool whether the question is an {@code approvalOn}'s, to which {@code approval_result} says yes or no
     */
    @SinceFormat(2)
    record YesNoOrUpdate(boolean anyKey, List<String> keys, boolean ofTool) implements AnswerForm {
        private static final YesNo PLAIN = new YesNo(null, true);

        @Override
        public Optional<String> reasonIn(JsonNode given) {
            return PLAIN.reasonIn(given);
        }

        @Override
        public Optional<JsonNode> read(JsonNode given) {
            if (!given.isObject()) return PLAIN.read(given);
            if (ofTool && given.size() == 1 && given.has(AgentEx.APPROVAL_RESULT))
                return PLAIN.read(given.get(AgentEx.APPROVAL_RESULT));
            return Optional.of(given)
                    .filter(update -> update.propertyStream()
                            .map(Map.Entry::getKey)
                            .allMatch(
                                    key -> !GraphAgent.RESERVED_KEYS.contains(key) && (anyKey || keys.contains(key))));
        }

        @Override
        public List<String> options() {
            return PLAIN.options();
        }

        @Override
        public String hint() {
            return PLAIN.hint();
        }

        @Override
        public String problemWith(JsonNode given) {
            if (!given.isObject()) return hint();
            return (anyKey
                            ? "An update cannot set " + GraphAgent.RESERVED_KEYS
                            : "An update can set only the keys " + keys)
                    + (ofTool ? ". approval_result, APPROVED or REJECTED, must stand alone." : ".");
        }
    }

    /** A JSON object that fits the schema, or the text of one. */
    @SinceFormat(2)
    record Form(ObjectNode schema) implements AnswerForm {
        @Override
        public Optional<JsonNode> read(JsonNode given) {
            return objectIn(given)
                    .filter(fields -> SchemaCheck.violation(schema, fields).isEmpty());
        }

        @Override
        public String problemWith(JsonNode given) {
            return objectIn(given)
                    .flatMap(fields -> SchemaCheck.violation(schema, fields))
                    .orElseGet(this::hint);
        }

        /** A chat may put JSON in a code fence. A null field counts as absent, so that two people's answers compare alike. */
        private static Optional<JsonNode> objectIn(JsonNode given) {
            Optional<JsonNode> value = given.isTextual()
                    ? Json.parse(Text.trim(given.textValue()).replaceFirst("(?s)^```(?:json)?(.*)```$", "$1"))
                    : Optional.of(given);
            return value.filter(JsonNode::isObject)
                    .map(fields -> fields.<ObjectNode>deepCopy().removeNulls());
        }

        @Override
        public List<String> options() {
            return List.of();
        }

        @Override
        public String hint() {
            return "Reply with a JSON object that has these fields: "
                    + schema.path("properties")
                            .propertyStream()
                            .map(field -> describe(field.getKey(), field.getValue()))
                            .collect(Collectors.joining(", "))
                    + ".";
        }

        private String describe(String name, JsonNode field) {
            // A form that can be declined requires its fields under "else".
            boolean required = Stream.of(schema, schema.path("else"))
                    .flatMap(part -> part.path("required").valueStream())
                    .map(JsonNode::asText)
                    .anyMatch(name::equals);
            return name + " (" + kindOf(field) + (required ? "" : ", optional") + ")";
        }

        private static String kindOf(JsonNode field) {
            if (field.has("enum")) return "one of " + field.get("enum");
            if (field.path("items").has("enum")) return "a list from " + field.at("/items/enum");
            return field.path("format").asText(field.path("type").asText("JSON"));
        }
    }

    record Choice(List<String> options) implements AnswerForm {
        public Choice {
            if (options.isEmpty()) throw new IllegalArgumentException("A choice needs at least one option.");
            options = List.copyOf(options);
        }

        @Override
        public Optional<JsonNode> read(JsonNode given) {
            if (!given.isTextual()) return Optional.empty();
            return Wording.choice(given.textValue(), options).map(TextNode::valueOf);
        }

        @Override
        public String hint() {
            return "Reply with one of: " + String.join(", ", options);
        }
    }
}
