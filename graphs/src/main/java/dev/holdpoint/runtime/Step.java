package dev.holdpoint.runtime;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import org.jspecify.annotations.Nullable;

/** What is on record for one step of the node that is running. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
    @JsonSubTypes.Type(value = Step.Done.class, name = "done"),
    @JsonSubTypes.Type(value = Step.Begun.class, name = "begun"),
    @JsonSubTypes.Type(value = Step.Rejected.class, name = "rejected")
})
public sealed interface Step {
    /** For a step that has no result. */
    Step DONE = new Done(BooleanNode.TRUE);

    record Done(JsonNode result) implements Step {}

    /** An effect that was started this many times and has no result. */
    record Begun(int attempts) implements Step {}

    /** A model's reply that did not fit, a person's refusal to repeat an effect, or a delegate's failure. A retry forgets these. */
    record Rejected(String problem, @Nullable String code) implements Step {
        public Rejected(String problem) {
            this(problem, null);
        }
    }
}
