package dev.holdpoint.thread;

import org.jspecify.annotations.Nullable;

/** What ties a turn to the request that began it. {@code parent} is its W3C traceparent. */
public record Trace(@Nullable String request, @Nullable String parent) {
    public static final Trace NONE = new Trace(null, null);
}
