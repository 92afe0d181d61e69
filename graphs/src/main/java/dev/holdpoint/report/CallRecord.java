package dev.holdpoint.report;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.SinceFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A whole model call. Its prompt refers to the thread's messages and to {@link SharedText}s, so its size does not grow with
 * the conversation.
 *
 * @param options the digest of the tools, format and sampling; null if there are none
 * @param images how many images the prompt had. They are not kept
 */
@SinceFormat(2)
public record CallRecord(
        String node,
        String step,
        List<Part> prompt,
        @Nullable String options,
        int images,
        Message.@Nullable Assistant reply,
        @Nullable String errorCode,
        @Nullable String error,
        Usage usage,
        long millis) {
    /**
     * A shared text, or else the thread's messages from {@code from} up to {@code to}.
     *
     * @param hash that of the messages' texts, which shows whether any has changed since
     */
    @SinceFormat(2)
    public record Part(@Nullable String shared, int from, int to, int hash) {}

    public CallRecord withoutReply() {
        return new CallRecord(node, step, prompt, options, images, null, errorCode, error, usage, millis);
    }
}
