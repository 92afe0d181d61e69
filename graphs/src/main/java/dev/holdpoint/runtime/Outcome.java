package dev.holdpoint.runtime;

import dev.holdpoint.api.Question;
import java.util.Map;

/** How a pass through a graph ended. */
public sealed interface Outcome {
    record Completed() implements Outcome {}

    /** The questions are keyed by the step that each answer is to be recorded under. */
    record Paused(Map<String, Question.Posed> questions) implements Outcome {}

    record Failed(Throwable cause) implements Outcome {}

    /** The pass lost the right to write. The run is somebody else's now. */
    record Abandoned() implements Outcome {}
}
