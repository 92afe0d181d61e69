package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * What a schedule starts, and when. It is stored like a thread, and is never visible as one.
 *
 * @param input as the agent has cleaned it, like {@code metadata}
 * @param declaredAs its name in the agent's file; null if a caller made it
 * @param fingerprint of the request that made it, if that had an idempotency key, or of its declaration
 */
@SinceFormat(2)
public record Schedule(
        String agent,
        ObjectNode input,
        ObjectNode metadata,
        Timing timing,
        @Nullable String declaredAs,
        @Nullable String fingerprint) {}
