package dev.holdpoint.support;

import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunContext;
import java.util.List;

/** The support agent's prompts, and the records that its model returns. */
final class Triage {
    static final List<String> INSTRUCTIONS = List.of("common", "greet", "analyze", "clarify", "rate");

    record Analysis(boolean needsClarification, String reason) {}

    record Rating(Severity severity, String reason) {}

    private Triage() {}

    static Prompt prompt(RunContext run, String step, String report) {
        return Prompt.of(run.instructions("common") + "\n" + run.instructions(step), report);
    }
}
