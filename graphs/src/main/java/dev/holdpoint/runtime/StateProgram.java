package dev.holdpoint.runtime;

import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.report.GraphTopology;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;

/** A graph over {@link State}, which langgraph4j itself runs. Only its compiled subgraphs go to a {@link GraphRunner}. */
final class StateProgram implements Program {
    private final GraphTopology topology;
    private final CompiledGraph<State> graph;
    private final KeyCodec codec;
    private final Set<String> nodes = new HashSet<>();
    private final String entry;
    private final Map<String, ParallelNodes> forks = new HashMap<>();
    private final Map<String, GraphPlan<State>> subgraphs;

    StateProgram(Agent agent) throws GraphStateException {
        StateGraph<State> definition = agent.graph();
        this.codec = new KeyCodec(agent.keys());
        this.topology = GraphTopology.of(definition, agent.name());
        definition.addWrapCallNodeHook((node, state, config, action) ->
                GraphExecution.of(config).visit(node, state, config, withSubgraph(node, action)));
        // langgraph4j's limit resets at each resume, so GraphExecution enforces one for the whole run.
        this.graph = definition.compile(CompileConfig.builder()
                .checkpointSaver(new JournalSaver())
                .recursionLimit(Integer.MAX_VALUE)
                .build());
        this.subgraphs = GraphPlan.subgraphsOf(graph, "");
        findForks(definition);
        nodes.addAll(graph.<List<String>>reduce(
                (all, _) -> all.elements.stream().map(node -> node.id()).toList()));
        List<GraphTopology.Edge> first = topology.edges().stream()
                .filter(edge -> edge.from().equals(START))
                .toList();
        this.entry = first.size() == 1
                        && nodes.contains(first.getFirst().to())
                        && first.getFirst().when() == null
                ? first.getFirst().to()
                : START;
    }

    /** langgraph4j would run a compiled subgraph on that subgraph's own saver, which all runs would share. */
    private AsyncNodeActionWithConfig<State> withSubgraph(String node, AsyncNodeActionWithConfig<State> action) {
        GraphPlan<State> subgraph = subgraphs.get(node);
        if (subgraph == null) return action;
        return (state, config) -> {
            var context = (NodeContext) RunContext.of(config);
            var runner = new GraphRunner<>(
                    subgraph, _ -> codec.within(context.execution()), Gates.ANY_KEY, new GraphRunner.Observer() {});
            var written = new HashMap<>(runner.runAsSubgraph(context, state.data(), config));
            written.entrySet().removeAll(state.data().entrySet());
            return CompletableFuture.completedFuture(written);
        };
    }

    private void findForks(StateGraph<State> definition) throws GraphStateException {
        var actions = new HashMap<String, AsyncNodeActionWithConfig<State>>();
        for (var node : definition.reduce((all, _) -> all.elements)) {
            if (node.actionFactory() != null)
                actions.put(
                        node.id(), withSubgraph(node.id(), node.actionFactory().apply(graph.compileConfig)));
        }
        for (String from :
                Stream.concat(Stream.of(START), topology.nodes().stream()).toList()) {
            List<String> targets = topology.alwaysAfter(from);
            if (targets.size() < 2 || !actions.keySet().containsAll(targets)) continue;
            var branches = new LinkedHashMap<String, AsyncNodeActionWithConfig<State>>();
            targets.forEach(node -> branches.put(node, actions.get(node)));
            String join = topology.alwaysAfter(targets.getFirst()).stream()
                    .findFirst()
                    .orElse(StateGraph.END);
            forks.put(ParallelNodes.after(from), new ParallelNodes(branches, join, definition.getChannels(), codec));
        }
    }

    Optional<ParallelNodes> fork(String step) {
        return Optional.ofNullable(forks.get(step));
    }

    KeyCodec codec() {
        return codec;
    }

    @Override
    public List<String> nextNodes(Checkpoint checkpoint) {
        return fork(checkpoint.next()).map(fork -> fork.unfinished(checkpoint)).orElse(List.of(checkpoint.next()));
    }

    @Override
    public GraphTopology topology() {
        return topology;
    }

    @Override
    public List<String> questionTypes() {
        return subgraphs.values().stream().flatMap(GraphPlan::questionTypes).toList();
    }

    @Override
    public Checkpoint start(Update initialState, int messagesSeen) {
        return new Checkpoint(KeyCodec.encode(initialState.values()), entry, 0, messagesSeen, Map.of());
    }

    @Override
    public Optional<String> incompatibility(Checkpoint checkpoint) {
        // langgraph4j's own nodes (start, end, a parallel group) have names that begin with two underscores.
        if (!nodes.contains(checkpoint.next()) && !checkpoint.next().startsWith("__")) {
            return Optional.of("it has no node " + checkpoint.next());
        }
        for (var value : checkpoint.values().properties()) {
            try {
                var _ = codec.decode(value.getKey(), value.getValue());
            } catch (IllegalArgumentException e) {
                return Optional.of("it cannot read the stored " + value.getKey());
            }
        }
        return GraphRunner.missingNode(checkpoint, subgraphs.values());
    }

    @Override
    public Outcome run(CompiledAgent agent, ExecutionInput input, Journal journal) {
        return new GraphExecution(agent, this, input, journal).run(graph);
    }
}
