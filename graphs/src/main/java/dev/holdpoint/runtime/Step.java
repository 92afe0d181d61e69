package dev.holdpoint.runtime;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/** The recorded state of one step of the running node. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
    @JsonSubTypes.Type(value = Step.Done.class, name = "done"),
    @JsonSubTypes.Type(value = Step.Begun.class, name = "begun"),
    @JsonSubTypes.Type(value = Step.Rejected.class, name = "rejected"),
    @JsonSubTypes.Type(value = Step.Failed.class, name = "failed"),
    @JsonSubTypes.Type(value = Step.Marked.class, name = "marked"),
    @JsonSubTypes.Type(value = Step.Edited.class, name = "edited")
})
public sealed interface Step {
    /** For a step that has no result. */
    Step DONE = new Done(BooleanNode.TRUE);

    record Done(JsonNode result) implements Step {}

    /** An effect that was started this many times and has no result. */
    record Begun(int attempts) implements Step {}

    /**
     * Like {@link #DONE}, under a name that format 1 does not know. A release that reads only that format would miss the
     * step, and repeat a message or act on an outdated answer.
     */
    @SinceFormat(2)
    record Marked() implements Step {}

    /**
     * A question whose request a person changed. It approves nothing: the changed request is asked about afresh.
     *
     * @param question the number of the question that was edited
     * @param ofArguments whether {@code change} is a tool call's arguments. Otherwise it is an update of the state
     */
    @SinceFormat(2)
    record Edited(int question, ObjectNode change, boolean ofArguments) implements Step {}

    /**
     * A step's exception, recorded because its node caught it and continued.
     *
     * @param type a {@link Failures} name for one of Holdpoint's own exceptions, or else a class name
     * @param fields the fields that the exception's class adds, if it is a RunFailure
     * @param endedRun true if the failure ended the run after all, so that a retry drops it
     */
    @SinceFormat(2)
    record Failed(
            String type,
            @Nullable String code,
            String message,
            @Nullable ObjectNode fields,
            boolean endedRun) implements Step {
        Failed endingTheRun() {
            return new Failed(type, code, message, fields, true);
        }
    }

    /**
     * A model's reply that did not fit, or an answer that cannot be acted on. A retry drops it. In format 1, a
     * rejection with a code is a delegate's failure.
     */
    record Rejected(String problem, @Nullable String code) implements Step {
        public Rejected(String problem) {
            this(problem, null);
        }
    }
}
