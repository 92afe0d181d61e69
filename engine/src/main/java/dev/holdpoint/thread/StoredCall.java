package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.report.CallRecord;
import org.jspecify.annotations.Nullable;

/**
 * One of a run's whole model calls.
 *
 * @param event the number of the run's first event after the call
 * @param reply the position of the thread's message that is the reply; null if the call holds its reply, or had none
 */
@SinceFormat(2)
public record StoredCall(
        int event, long at, CallRecord call, @Nullable Integer reply) {}
