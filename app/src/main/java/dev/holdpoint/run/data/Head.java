package dev.holdpoint.run.data;

import org.jspecify.annotations.Nullable;

/**
 * The one document that every commit rewrites, so it stays small.
 *
 * @param turn the latest one; earlier turns have documents of their own
 * @param touchedAt when a caller or a run last changed the thread
 */
public record Head(
        int format,
        Origin origin,
        int messages,
        int questions,
        @Nullable Turn turn,
        long touchedAt) {}
