package dev.holdpoint.api;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The kind of answer that a question accepts. Every protocol parses answers through this type, so they all agree. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
    @JsonSubTypes.Type(value = AnswerForm.FreeText.class, name = "text"),
    @JsonSubTypes.Type(value = AnswerForm.YesNo.class, name = "yes_no"),
    @JsonSubTypes.Type(value = AnswerForm.Choice.class, name = "choice"),
    @JsonSubTypes.Type(value = AnswerForm.AnyMessage.class, name = "any_message")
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
