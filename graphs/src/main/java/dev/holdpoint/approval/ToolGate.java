package dev.holdpoint.approval;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.ToolRun;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the runtime offers the tool agent beyond the public API, for the questions of one call. */
public interface ToolGate {
    /** Implemented by the runtime's contexts. */
    interface Source {
        ToolGate toolGate();
    }

    /** Precedes the result of an edited call, so that the model knows what was really sent. */
    static String editNotice(String arguments) {
        return "An approver edited this call, so it was made with these arguments instead: " + arguments + "\n";
    }

    sealed interface Verdict {
        record Approved() implements Verdict {}

        record Refused(Optional<String> reason) implements Verdict {}

        /** Nothing is approved yet: the call must be asked about again, with these arguments. */
        record Edited(int question, ObjectNode arguments) implements Verdict {}
    }

    /**
     * Whether a rule demands approvers for a call that needs no approval of its own. A yes is recorded, and a call that has
     * begun is not held, so a change of rules cannot make a replay differ.
     *
     * @param part the name of the part in which the call would be made
     */
    boolean isHeldByRule(String part, Supplier<Question.Posed> posed);

    /** {@code schema} is called only if the run pauses, and gives nothing if the tool's schema cannot be had. */
    Verdict approve(
            Question.Posed posed, Supplier<Optional<ObjectNode>> schema, boolean onlyByRule, Ask.@Nullable Edit edit);

    /** Like {@code RunContext.ask}, for a question whose form is known only as the call runs. */
    JsonNode ask(Question.Posed posed);

    /**
     * Records a value from within this context's effect, so that it is stored no later than the effect's result. Unlike that
     * result it is in no run's history, and is dropped when the node ends.
     */
    void keep(JsonNode value);

    /** What {@link #keep} recorded in an earlier pass of the node. */
    JsonNode kept();

    /** Like {@code RunContext.report}, for a call that was approved, whose outcome the audit log gets. */
    void reportApproved(ToolRun finished);
}
