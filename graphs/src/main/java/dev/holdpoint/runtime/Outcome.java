package dev.holdpoint.runtime;

import dev.holdpoint.approval.Ask;
import java.util.LinkedHashMap;
import java.util.Map;

/** How a graph execution ended. */
public sealed interface Outcome {
    record Completed() implements Outcome {}

    /** The waits are keyed by the step that each one's result is to be recorded under. */
    record Paused(Map<String, Wait> waits) implements Outcome {
        public Map<String, Ask> questions() {
            var questions = new LinkedHashMap<String, Ask>();
            waits.forEach((step, wait) -> {
                if (wait instanceof Wait.Question(Ask ask)) questions.put(step, ask);
            });
            return questions;
        }
    }

    record Failed(Throwable cause) implements Outcome {}

    /** The execution was stopped or lost its lease, and must write nothing more. */
    record Abandoned() implements Outcome {}
}
