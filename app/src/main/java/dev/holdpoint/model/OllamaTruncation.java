package dev.holdpoint.model;

import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Detects that Ollama has truncated a prompt to fit its context. Ollama still answers 200, so the token count is the only sign. */
final class OllamaTruncation {
    private static final Logger LOG = LoggerFactory.getLogger(OllamaTruncation.class);

    /** Tokenizers average about four characters to a token, and prose stays under six. */
    private static final int MAX_CHARACTERS_PER_TOKEN = 6;
    /** Context lengths are multiples of this. */
    private static final int CONTEXT_UNIT = 1_024;

    private OllamaTruncation() {}

    static void warnIfCut(String model, Prompt prompt, Usage usage) {
        long characters = Prompts.length(prompt);
        if (looksCut(characters, usage.inputTokens()))
            LOG.warn(
                    "Ollama seems to have cut a prompt for {}: it read {} tokens of {} characters, so the reply may ignore"
                            + " part of it. Raise OLLAMA_CONTEXT_LENGTH, or lower HOLDPOINT_HISTORY_TOKENS.",
                    model,
                    usage.inputTokens(),
                    characters);
    }

    /** Ollama first drops whole messages, which leaves too few tokens. It then truncates the last message to fill the context exactly. */
    static boolean looksCut(long characters, long tokens) {
        boolean tooFew = tokens > 0 && characters > CONTEXT_UNIT && characters > tokens * MAX_CHARACTERS_PER_TOKEN;
        boolean full = tokens >= CONTEXT_UNIT - 1 && (tokens + 1) % CONTEXT_UNIT <= 1 && characters > tokens;
        return tooFew || full;
    }
}
