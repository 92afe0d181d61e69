package dev.holdpoint.runtime;

import dev.holdpoint.approval.Ask;
import java.util.Map;

/** How a graph execution ended. */
public sealed interface Outcome {
    record Completed() implements Outcome {}

    /** The questions are keyed by the step that each answer is to be recorded under. */
    record Paused(Map<String, Ask> questions) implements Outcome {}

    record Failed(Throwable cause) implements Outcome {}

    /** The execution was stopped or lost its lease, and must write nothing more. */
    record Abandoned() implements Outcome {}
}
