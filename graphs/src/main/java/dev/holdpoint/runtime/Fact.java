package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import org.jspecify.annotations.Nullable;

/** Something that happened in a pass through a graph. */
public sealed interface Fact {
    /** A piece of the reply that is being streamed. */
    record Streamed(String node, String text) implements Fact {}

    /** The reply that was being streamed starts again. */
    record Restarted() implements Fact {}

    /**
     * A whole message, with the step that keeps it from being said twice. It ends the streamed reply, if any.
     *
     * @param reasoning the provider's own data, which must go back to it with the message's tool calls
     */
    record Said(
            String node,
            Message message,
            Hearers hearers,
            String name,
            Step step,
            @Nullable JsonNode reasoning) implements Fact {}

    enum Hearers {
        ALL,
        /** Not the graph: another agent said it. */
        PEOPLE,
        MODELS
    }

    record Reported(ToolRun run, String name) implements Fact {}

    record Recorded(String name, Step step) implements Fact {}

    record Performed(String name, String key, JsonNode result) implements Fact {}

    record Spent(CallReport call) implements Fact {}

    /** One of several nodes that run in parallel has finished. The step keeps it from running again. */
    record BranchFinished(NodeReport report, String next, String name, Step step) implements Fact {}

    /** The graph's start has no report, and nor have parallel nodes, each of which has given its own. */
    record Finished(@Nullable NodeReport report, Checkpoint checkpoint) implements Fact {}
}
