package dev.holdpoint.runtime;

import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/**
 * Walks a langgraph4j graph as langgraph4j would, one {@link NodeVisit} after another. langgraph4j's own loop cannot be
 * used, because it passes a gate on any resume, and records nothing between a node and its edge or within a parallel group.
 */
final class GraphRunner<S extends AgentState> {
    static final String POSITION = "#position";

    final GraphPlan<S> plan;
    final StateCodec codec;
    final Gates gates;
    final Observer observer;

    private final Function<GraphPlan<S>, StateCodec> codecs;
    private int iterations;

    /**
     * Where one graph stands, between two nodes.
     *
     * @param name the full name of {@code next}, for the check before a deploy
     * @param after the node whose {@code interruptAfter} has still to be answered
     * @param held whether a gate was passed on the way here, so that {@code next} must not be repeated unasked
     * @param approved the digest of the tool call that was approved on the way here
     * @param number how many visits came before
     */
    record Position(
            JsonNode state,
            String next,
            String name,
            @Nullable String after,
            boolean held,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            String approved,

            int number) {
        static Optional<Position> in(Scope scope) {
            return scope.get(POSITION) instanceof Step.Done(JsonNode stored)
                    ? Optional.of(Json.convert(stored, Position.class))
                    : Optional.empty();
        }

        /** The context of this visit, if its graph runs as a subgraph within {@code outer}. */
        NodeContext within(NodeContext outer) {
            return outer.nestedNode(name, "#" + number);
        }
    }

    /** Is told what the nodes produce, at any depth. */
    interface Observer {
        /** The whole text that a node has streamed to the user. */
        default void streamed(String text) {}

        /** The view of a node's update. */
        default void wrote(JsonNode update) {}
    }

    GraphRunner(GraphPlan<S> plan, Function<GraphPlan<S>, StateCodec> codecs, Gates gates, Observer observer) {
        this.plan = plan;
        this.codecs = codecs;
        this.codec = codecs.apply(plan);
        this.gates = gates;
        this.observer = observer;
    }

    GraphRunner<S> of(GraphPlan<S> subgraph) {
        return new GraphRunner<>(subgraph, codecs, gates, observer);
    }

    /** {@code messages} bypass their channel, whose reducer would drop a user's second "yes" as a duplicate. */
    Position start(Map<String, Object> input, List<?> messages) {
        var state = new HashMap<>(
                plan.updated(plan.graph.getStateFactory().initialDataFromSchema(plan.graph.getChannels()), input));
        if (!messages.isEmpty()) {
            var all = new ArrayList<Object>(state.get(State.MESSAGES) instanceof List<?> given ? given : List.of());
            all.removeAll(messages);
            all.addAll(messages);
            state.put(State.MESSAGES, all);
        }
        return new Position(codec.store(state), START, plan.nameOf(START), null, false, null, 0);
    }

    /** Runs the next node and its edge. {@code heldOutside} is whether a gate holds the whole of this graph. */
    NodeVisit.Visited visit(NodeContext context, Position at, RunnableConfig config, boolean heldOutside) {
        if (at.number() > Math.max(GraphExecution.MAX_VISITS, plan.config.recursionLimit()))
            throw new RunFailure("step_limit", "The run reached its limit of " + (at.number() - 1) + " steps.");
        countIteration();
        return new NodeVisit<>(this, context, at, config, heldOutside).run();
    }

    /** Counts as langgraph4j does: the start, each node, once more for a subgraph, and twice the end, anew after each resume. */
    void countIteration() {
        if (++iterations > plan.config.recursionLimit())
            throw new RunFailure(
                    "step_limit", "The graph reached its recursionLimit of " + plan.config.recursionLimit() + ".");
    }

    void finish() {
        countIteration();
        countIteration();
    }

    Map<String, Object> runAsSubgraph(NodeContext context, Map<String, Object> input, RunnableConfig config) {
        return runAsSubgraph(context, input, config, false);
    }

    /** Runs the whole graph within one step of another, and returns its whole state. */
    Map<String, Object> runAsSubgraph(
            NodeContext context, Map<String, Object> input, RunnableConfig config, boolean held) {
        Scope scope = context.scope();
        if (Gates.refusedIn(scope)) throw new Suspension(new Outcome.Completed());
        Position at = Position.in(scope).orElseGet(() -> {
            var values = new HashMap<>(input);
            return start(
                    values,
                    values.get(State.MESSAGES) instanceof List<?> messages && !messages.isEmpty()
                            ? (List<?>) values.remove(State.MESSAGES)
                            : List.of());
        });
        RunnableConfig inner = config.updateMetadata(
                Map.of(RunnableConfig.GRAPH_PATH, config.graphPath().append(config.nodeId())));
        while (!at.next().equals(END)) {
            NodeVisit.Visited visited = visit(at.within(context), at, inner, held);
            at = visited.position();
            var position = new Step.Done(Json.tree(at));
            scope.journal()
                    .add(
                            visited.report() == null
                                    ? new JournalEntry.StepRecorded(scope.full(POSITION), position)
                                    : new JournalEntry.BranchFinished(
                                            visited.report(),
                                            at.next().equals(END)
                                                    ? context.execution().node()
                                                    : at.name(),
                                            scope.full(POSITION),
                                            position));
        }
        finish();
        return codec.load(at.state());
    }

    /** Names a node at which a stored graph or subgraph stands, and which these graphs lack. A delegate's steps are its own. */
    static Optional<String> missingNode(Checkpoint checkpoint, Collection<? extends GraphPlan<?>> plans) {
        return checkpoint.steps().entrySet().stream()
                .filter(step -> step.getKey().endsWith(POSITION) && !Checkpoint.isDelegated(step.getKey()))
                .flatMap(step -> step.getValue() instanceof Step.Done(JsonNode position)
                        ? Stream.of(position.path("name").asText())
                        : Stream.empty())
                .filter(name -> plans.stream().flatMap(GraphPlan::names).noneMatch(name::equals))
                .map(name -> "it has no node " + name)
                .findFirst();
    }
}
