package dev.holdpoint.thread;

import org.jspecify.annotations.Nullable;

/** A caller's opinion of a run. */
public record Feedback(String key, double score, @Nullable String comment, long createdAt) {}
