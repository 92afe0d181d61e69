package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Options for a model call. Null options are not sent, because reasoning models reject most sampling options. */
public record ModelOptions(
        @Nullable String instructions,
        Sampling sampling,
        @Nullable Format format,
        Tools tools) {
    public static final ModelOptions NONE = new ModelOptions(null, Sampling.NONE, null, Tools.NONE);

    public ModelOptions withFormat(Format format) {
        return new ModelOptions(instructions, sampling, format, tools);
    }

    public ModelOptions withInstructions(@Nullable String instructions) {
        return new ModelOptions(instructions, sampling, format, tools);
    }

    public record Sampling(
            @Nullable Double temperature,
            @Nullable Double topP,
            @Nullable Double presencePenalty,
            @Nullable Double frequencyPenalty,
            @Nullable Integer maxOutputTokens,
            @Nullable String reasoningEffort,
            @Nullable Long seed,
            List<String> stop) {
        public static final Sampling NONE = new Sampling(null, null, null, null, null, null, null, List.of());
    }

    /** Requests a JSON reply. With no schema, any JSON object is allowed. */
    public record Format(
            String name,
            @Nullable String description,
            @Nullable ObjectNode schema,
            boolean strict) {}

    /** The functions that the model may call. {@code forced} names one that it must call. */
    public record Tools(
            List<Tool> offered,
            @Nullable Use use,
            @Nullable String forced,
            @Nullable Boolean parallel) {
        public static final Tools NONE = new Tools(List.of(), null, null, null);

        public enum Use {
            AUTO,
            NONE,
            REQUIRED
        }
    }
}
