package dev.holdpoint.report;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * A prompt's message or options, stored once for a thread under its digest, however many calls send it.
 *
 * @param quote the thread's message that was taken out of this message's text
 */
@SinceFormat(2)
public record SharedText(JsonNode value, @Nullable Quote quote) {
    /** {@code hash} is that of the quoted text, and shows whether the message has changed since. */
    @SinceFormat(2)
    public record Quote(int offset, int position, int hash) {}
}
