package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/** When a schedule ticks. */
@SinceFormat(2)
public record Timing(@Nullable Cron cron, @Nullable Every every) {
    /** Whenever the wall clock of a time zone matches a cron expression. */
    @SinceFormat(2)
    public record Cron(String expression, String timezone) {}

    /** At a fixed interval from the schedule's creation. {@code text} is the interval as its author wrote it. */
    @SinceFormat(2)
    public record Every(String text, long millis) {}
}
