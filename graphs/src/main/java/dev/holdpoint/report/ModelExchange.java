package dev.holdpoint.report;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Usage;
import org.jspecify.annotations.Nullable;

/** A model call as it was made, with its reply or its failure. A reply that was cut short has both. It is never stored as it is. */
public record ModelExchange(
        String node,
        String step,
        Prompt prompt,
        Message.@Nullable Assistant reply,
        @Nullable RunFailure failure,
        Usage usage,
        long millis) {
    public ModelExchange in(String other) {
        return new ModelExchange(other, step, prompt, reply, failure, usage, millis);
    }
}
