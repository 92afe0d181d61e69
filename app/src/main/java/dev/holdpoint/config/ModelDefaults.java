package dev.holdpoint.config;

import dev.holdpoint.api.ModelOptions;
import java.util.Locale;
import java.util.Optional;

/**
 * How models are called where neither an agent nor its caller says otherwise.
 *
 * @param api the API of the server's provider. If empty, it is detected from the provider's responses
 */
public record ModelDefaults(Optional<Api> api, Optional<Effort> effort, Optional<Integer> maxOutputTokens) {
    public static final ModelDefaults NONE = new ModelDefaults(Optional.empty(), Optional.empty(), Optional.empty());
    public static final int MAX_OUTPUT_TOKENS = 10_000_000;

    public enum Api {
        CHAT,
        RESPONSES
    }

    /** Each model takes only some of these, so none is sent unless it is configured. */
    public enum Effort {
        NONE,
        MINIMAL,
        LOW,
        MEDIUM,
        HIGH,
        XHIGH,
        MAX;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static ModelDefaults read(Environment env) {
        return new ModelDefaults(
                env.choice(Setting.HOLDPOINT_MODEL_API, Api.class),
                env.choice(Setting.HOLDPOINT_REASONING_EFFORT, Effort.class),
                Optional.of(env.number(Setting.HOLDPOINT_MAX_OUTPUT_TOKENS, 0, 1, MAX_OUTPUT_TOKENS))
                        .filter(tokens -> tokens > 0));
    }

    /** The given options, with these defaults for the ones that are not set. */
    public ModelOptions.Sampling fill(ModelOptions.Sampling given) {
        return new ModelOptions.Sampling(
                given.temperature(),
                given.topP(),
                given.presencePenalty(),
                given.frequencyPenalty(),
                Optional.ofNullable(given.maxOutputTokens())
                        .or(() -> maxOutputTokens)
                        .orElse(null),
                Optional.ofNullable(given.reasoningEffort())
                        .or(() -> effort.map(Effort::label))
                        .orElse(null),
                given.seed(),
                given.stop());
    }
}
