package dev.holdpoint.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "role")
@JsonSubTypes({
    @JsonSubTypes.Type(value = Message.Instruction.class, name = "system"),
    @JsonSubTypes.Type(value = Message.User.class, name = "user"),
    @JsonSubTypes.Type(value = Message.Assistant.class, name = "assistant"),
    @JsonSubTypes.Type(value = Message.ToolResult.class, name = "tool"),
    @JsonSubTypes.Type(value = Message.Summary.class, name = "summary")
})
public sealed interface Message {
    String text();

    /** The tools that the model called. Empty except in an assistant's message. */
    default List<ToolCall> toolCalls() {
        return List.of();
    }

    /** The message's citations and cards. Null unless it is a grounded reply that has some. */
    default @Nullable Grounds grounds() {
        return null;
    }

    /** The same message with its text passed through {@code change}. */
    Message mapText(UnaryOperator<String> change);

    /** A system or developer message. */
    record Instruction(String text) implements Message {
        @Override
        public Instruction mapText(UnaryOperator<String> change) {
            return new Instruction(change.apply(text));
        }
    }

    record User(String text, List<Image> images) implements Message {
        public User {
            images = List.copyOf(images);
        }

        public User(String text) {
            this(text, List.of());
        }

        @Override
        public User mapText(UnaryOperator<String> change) {
            return new User(change.apply(text), images);
        }
    }

    record Assistant(
            String text,
            List<ToolCall> toolCalls,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Grounds grounds) implements Message {
        public Assistant {
            toolCalls = List.copyOf(toolCalls);
        }

        public Assistant(String text, List<ToolCall> toolCalls) {
            this(text, toolCalls, null);
        }

        public Assistant(String text) {
            this(text, List.of());
        }

        Assistant withoutReferences() {
            return grounds == null ? this : mapText(grounds::withoutReferences);
        }

        /** The grounds are dropped, since they point into the old text. */
        @Override
        public Assistant mapText(UnaryOperator<String> change) {
            return new Assistant(change.apply(text), toolCalls);
        }
    }

    record ToolResult(String callId, String text) implements Message {
        @Override
        public ToolResult mapText(UnaryOperator<String> change) {
            return new ToolResult(callId, change.apply(text));
        }
    }

    /** Replaces, in a model's prompt, all earlier messages except the last {@code kept}. */
    record Summary(String text, int kept) implements Message {
        @Override
        public Summary mapText(UnaryOperator<String> change) {
            return new Summary(change.apply(text), kept);
        }
    }

    /** A web address or a data URL. Holdpoint passes it to the model and never fetches it. */
    record Image(String url, Detail detail) {
        public enum Detail {
            AUTO,
            LOW,
            HIGH
        }
    }

    /** The arguments are JSON text, as the model wrote it. */
    record ToolCall(String id, String name, String arguments) {}
}
