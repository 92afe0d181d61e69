package dev.holdpoint.runtime;

import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.report.NodeReport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import org.bsc.async.AsyncGenerator;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphInput;
import org.bsc.langgraph4j.GraphRunnerException;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.jspecify.annotations.Nullable;

/** One execution of a graph, from a checkpoint to a pause or the end. */
final class GraphExecution {
    static final int MAX_VISITS = 1_000;

    private final CompiledAgent agent;
    private final StateProgram program;
    private final ExecutionInput input;
    private final Journal journal;
    private final List<Message> messages;
    private Checkpoint checkpoint;
    private boolean visited;
    private @Nullable NodeReport report;
    private @Nullable Outcome stopped;

    GraphExecution(CompiledAgent agent, StateProgram program, ExecutionInput input, Journal journal) {
        this.program = program;
        this.agent = agent;
        this.input = input;
        this.journal = journal;
        this.messages = new ArrayList<>(input.messages());
        this.checkpoint = input.checkpoint();
    }

    static GraphExecution of(RunnableConfig config) {
        return (GraphExecution) config.metadata(GraphExecution.class.getName()).orElseThrow();
    }

    Outcome run(CompiledGraph<State> graph) {
        if (checkpoint.atEnd()) return new Outcome.Completed();
        RunnableConfig config = RunnableConfig.builder()
                .addMetadata(GraphExecution.class.getName(), this)
                .build();
        try {
            graph.stream(nextNode().equals(START) ? GraphInput.noArgs() : GraphInput.resume(), config)
                    .forEach(_ -> {});
        } catch (RuntimeException e) {
            return outcomeOf(e);
        }
        // A subgraph's interruption was declined, which ends the run where it stands.
        if (stopped instanceof Outcome.Completed) journal.add(new JournalEntry.NodeFinished(null, checkpoint.ended()));
        if (stopped != null) return stopped;
        if (checkpoint.atEnd()) return new Outcome.Completed();
        return new Outcome.Failed(new RunFailure(
                "agent_error",
                "The graph stopped before " + nextNode()
                        + " with no question. To pause, a node calls RunContext.ask."));
    }

    String nextNode() {
        return checkpoint.next();
    }

    Map<String, Object> restoredState() {
        Map<String, Object> state = program.codec().decode(checkpoint.values());
        state.put(State.MESSAGES, List.copyOf(messages.subList(0, messagesSeen())));
        return state;
    }

    /** Clamped, because a caller may have deleted messages since the checkpoint. */
    private int messagesSeen() {
        return Math.min(checkpoint.messagesSeen(), messages.size());
    }

    /** The hook around every node: gives the node its context, and turns a pause or a failure into a stop. */
    CompletableFuture<Map<String, Object>> visit(
            String node, State state, RunnableConfig config, AsyncNodeActionWithConfig<State> action) {
        long began = System.nanoTime();
        Optional<ParallelNodes> fork = program.fork(node);
        Spans.Ending span =
                fork.isPresent() ? Spans.Ending.NONE : journal.spans().node(node);
        try {
            if (checkpoint.visit() >= MAX_VISITS) {
                throw new RunFailure("step_limit", "The run reached its limit of " + MAX_VISITS + " steps.");
            }
            var context = new NodeContext(
                    new NodeExecution(agent, node, checkpoint.visit(), input, messages), checkpoint, journal);
            var written = new HashMap<>(
                    fork.isPresent() ? fork.get().run(context, state, config) : context.runNode(action, state, config));
            messages.addAll(context.execution().added());
            report = fork.isPresent()
                    ? null
                    : context.report(written, messages.subList(messagesSeen(), messages.size()), began);
            visited = true;
            written.put(State.MESSAGES, List.copyOf(messages));
            span.end(null);
            return CompletableFuture.completedFuture(written);
        } catch (RuntimeException | Suspension e) {
            stopped = outcomeOf(e);
            span.end(stopped instanceof Outcome.Failed(Throwable cause) ? cause : null);
            return CompletableFuture.completedFuture(stopAt(node, state));
        }
    }

    /** Records a checkpoint, after langgraph4j has applied a node's update and chosen the next node. */
    void advance(Map<String, Object> state, String next) {
        int visit = checkpoint.visit() + (visited ? 1 : 0);
        checkpoint = new Checkpoint(KeyCodec.encode(state), next, visit, messages.size(), Map.of());
        journal.add(new JournalEntry.NodeFinished(report, checkpoint));
        report = null;
        visited = false;
    }

    /** An update that makes langgraph4j end its stream at this node, with no checkpoint and no error log. */
    private static Map<String, Object> stopAt(String node, State state) {
        AsyncGenerator<Object> stop = new AsyncGenerator.Base<>() {
            @Override
            public Data<Object> next() {
                return Data.done(InterruptionMetadata.builder(node, state).build());
            }
        };
        return Map.of("stop", stop);
    }

    static Outcome outcomeOf(Throwable thrown) {
        Throwable cause = thrown;
        while (cause.getCause() != null
                && (cause instanceof CompletionException
                        || cause instanceof ExecutionException
                        || cause instanceof GraphRunnerException)) {
            cause = cause.getCause();
        }
        return cause instanceof Suspension suspension ? suspension.outcome() : new Outcome.Failed(cause);
    }
}
