package dev.holdpoint.thread;

import org.jspecify.annotations.Nullable;

/** Links a turn to the request that began it: the request's id, and its W3C traceparent. */
public record Trace(@Nullable String request, @Nullable String parent) {
    public static final Trace NONE = new Trace(null, null);
}
