package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.report.NodeReport;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.function.Supplier;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.state.Channel;

/**
 * A group of nodes that all follow the same node. langgraph4j would run them as one step, and lose all their results if
 * one failed or paused. Here each runs on its own thread, and is recorded as it finishes.
 */
record ParallelNodes(
        SequencedMap<String, AsyncNodeActionWithConfig<State>> branches,
        String join,
        Map<String, Channel<?>> channels,
        KeyCodec codec) {
    private static final String FINISHED = "#finished";

    /** langgraph4j's name for the parallel step that follows this node. */
    static String after(String node) {
        return "__PARALLEL__(" + node + ")";
    }

    List<String> unfinished(Checkpoint checkpoint) {
        return branches.keySet().stream()
                .filter(node -> !checkpoint.steps().containsKey(node + FINISHED))
                .toList();
    }

    Map<String, Object> run(NodeContext context, State state, RunnableConfig config) {
        var merged = new HashMap<String, Object>();
        ParallelRunner.run(branches.keySet().stream()
                        .<Supplier<Map<String, Object>>>map(node -> () -> run(node, context, state, config))
                        .toList())
                .forEach(written -> written.forEach(
                        (key, value) -> merged.merge(key, value, (one, other) -> reduced(key, one, other))));
        return merged;
    }

    private Map<String, Object> run(String node, NodeContext group, State state, RunnableConfig config) {
        if (group.scope().get(node + FINISHED) instanceof Step.Done(JsonNode written))
            return codec.decode((ObjectNode) written);
        Journal journal = group.scope().journal();
        NodeContext context = group.parallelNode(node);
        long began = System.nanoTime();
        Spans.Ending span = journal.spans().node(node);
        try {
            Map<String, Object> written = context.runNode(requireNonNull(branches.get(node)), state, config);
            NodeReport report = context.report(written, List.of(), began);
            journal.add(
                    new JournalEntry.BranchFinished(report, join, node + FINISHED, new Step.Done(report.written())));
            journal.commit();
            span.end(null);
            // Return the decoded values, so that they match what a replay would see.
            return codec.decode(report.written());
        } catch (RuntimeException | Suspension e) {
            Outcome outcome = GraphExecution.outcomeOf(e);
            span.end(outcome instanceof Outcome.Failed(Throwable cause) ? cause : null);
            throw new Suspension(outcome);
        }
    }

    private Object reduced(String key, Object one, Object other) {
        Channel<?> channel = channels.get(key);
        if (channel == null || channel.getReducer().isEmpty())
            throw new RunFailure(
                    "agent_error", "Two parallel nodes wrote " + key + ", which has no channel with a reducer.");
        return channel.update(key, one, other);
    }
}
