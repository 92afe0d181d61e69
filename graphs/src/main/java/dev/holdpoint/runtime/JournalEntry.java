package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.report.CallRecord;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.report.NodeReport;
import dev.holdpoint.report.SharedText;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Something that happened during a graph execution. */
public sealed interface JournalEntry {
    /** A piece of the reply that is being streamed. */
    record TextStreamed(String node, String text) implements JournalEntry {}

    /** The reply that was being streamed starts again. */
    record StreamRestarted() implements JournalEntry {}

    /**
     * A complete message, with the step that stops a replay from adding it again. It ends any streamed reply.
     *
     * @param reasoning provider data that must be sent back to the provider with the message's tool calls
     */
    record MessageAdded(
            String node,
            Message message,
            Audience audience,
            String name,
            Step step,
            @Nullable JsonNode reasoning) implements JournalEntry {}

    record ToolReported(ToolRun run, String name) implements JournalEntry {}

    record StepRecorded(String name, Step step) implements JournalEntry {}

    record EffectCompleted(String name, String key, JsonNode result) implements JournalEntry {}

    /**
     * An effect or a tool call has its outcome, which the audit log gets if an approval led to it.
     *
     * @param ofApprovedCall whether it is a tool call that had an approval of its own
     * @param result what a tool returned, or why an effect failed; may be empty
     */
    record ActionEnded(String step, String name, boolean ofApprovedCall, boolean failed, String result)
            implements JournalEntry {}

    record ModelCalled(CallReport call) implements JournalEntry {}

    /** A whole model call, with the texts that it is the first to refer to, by digest. A replay does not read it. */
    record CallRecorded(CallRecord call, Map<String, SharedText> texts) implements JournalEntry {}

    /** The view of a plain langgraph4j graph's state has changed in mid-node, as in a subgraph or after an answer's update. */
    record StateShown(ObjectNode values) implements JournalEntry {}

    /** A node that is part of a larger step has finished: a parallel branch, or a node of a subgraph. The step keeps it from running again. */
    record BranchFinished(NodeReport report, String next, String name, Step step) implements JournalEntry {}

    /** {@code report} is null for the graph's start, and for a parallel group, whose nodes report separately. */
    record NodeFinished(@Nullable NodeReport report, Checkpoint checkpoint) implements JournalEntry {}
}
