package dev.holdpoint.rules;

import dev.cel.runtime.CelEvaluationException;
import dev.cel.runtime.Program;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Text;
import dev.holdpoint.approval.Subject;
import dev.holdpoint.thread.Rules;
import java.util.List;
import java.util.Map;

/** A compiled {@code when}. */
record CelCondition(Program program) implements Rules.Condition {
    static final List<String> TEXTS = List.of("agent", "type", "tool", "owner");
    static final List<String> MAPS = List.of("args", "payload", "state");

    private static final int MAX_REASON_LENGTH = 300;

    @Override
    public Rules.Result evaluate(Subject subject) {
        try {
            Object value = program.eval(Map.of(
                    "agent", subject.agent(),
                    "type", Question.plainType(subject.type()),
                    "tool", subject.tool(),
                    "owner", subject.owner(),
                    "args", JsonValues.of(subject.args()),
                    "payload", JsonValues.of(subject.payload()),
                    "state", JsonValues.of(subject.state())));
            return value instanceof Boolean holds
                    ? new Rules.Result.Evaluated(holds)
                    : new Rules.Result.Failed("it gave neither true nor false");
        } catch (CelEvaluationException | RuntimeException | StackOverflowError e) {
            String reason = String.valueOf(e.getMessage()).replaceFirst("^evaluation error( at \\S+)?: ", "");
            return new Rules.Result.Failed(Text.shorten(reason, MAX_REASON_LENGTH));
        }
    }
}
