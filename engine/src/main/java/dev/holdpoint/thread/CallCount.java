package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;

/** How many {@link StoredCall}s a run has. */
@SinceFormat(2)
public record CallCount(int calls) {}
