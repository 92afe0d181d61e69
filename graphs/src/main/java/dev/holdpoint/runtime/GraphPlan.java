package dev.holdpoint.runtime;

import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;

import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.report.GraphTopology;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.SubCompiledGraphNodeAction;
import org.bsc.langgraph4j.agent.AgentEx;
import org.bsc.langgraph4j.internal.edge.EdgeValue;
import org.bsc.langgraph4j.internal.hook.EdgeHooks;
import org.bsc.langgraph4j.internal.hook.NodeHooks;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/** A compiled langgraph4j graph, taken apart into its nodes, edges, hooks and subgraphs. The graph itself is only read. */
final class GraphPlan<S extends AgentState> {
    final StateGraph<S> graph;
    final CompileConfig config;
    final NodeHooks<S> nodeHooks;
    final EdgeHooks<S> edgeHooks;
    final Map<String, AsyncNodeActionWithConfig<S>> actions;
    final Map<String, EdgeValue<S>> edges = new LinkedHashMap<>();
    /** The branches of each parallel group, in the order of their edges. */
    final Map<String, List<String>> groups = new HashMap<>();

    final Map<String, GraphPlan<S>> subgraphs;
    private final String prefix;

    @SuppressWarnings("unchecked") // The hooks of a StateGraph<S> are over S.
    GraphPlan(CompiledGraph<S> compiled, String prefix) throws GraphStateException {
        this.graph = compiled.stateGraph;
        this.config = compiled.compileConfig;
        this.prefix = prefix;
        this.nodeHooks = (NodeHooks<S>) field("nodeHooks");
        this.edgeHooks = (EdgeHooks<S>) field("edgeHooks");
        this.actions = actionsOf(compiled);
        this.subgraphs = subgraphsOf(compiled, prefix);
        var all = compiled.reduce((_, found) -> found);
        for (var edge : all.elements) {
            if (!edge.isParallel()) {
                edges.put(edge.sourceId(), edge.target());
                continue;
            }
            String group = ParallelNodes.after(edge.sourceId());
            List<String> branches = edge.targets().stream()
                    .map(EdgeValue::id)
                    .filter(actions::containsKey)
                    .toList();
            groups.put(group, branches);
            edges.put(edge.sourceId(), new EdgeValue<>(group));
            edges.put(
                    group, all.edgeBySourceId(branches.getFirst()).orElseThrow().target());
        }
    }

    /** langgraph4j lets hooks be added, but has no way to read them. */
    private Object field(String name) {
        try {
            Field field = StateGraph.class.getDeclaredField(name);
            field.setAccessible(true);
            return field.get(graph);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("This langgraph4j has no StateGraph." + name, e);
        }
    }

    private static <S extends AgentState> Map<String, AsyncNodeActionWithConfig<S>> actionsOf(CompiledGraph<S> compiled)
            throws GraphStateException {
        var actions = new LinkedHashMap<String, AsyncNodeActionWithConfig<S>>();
        for (var node : compiled.reduce((all, _) -> all.elements))
            actions.put(node.id(), node.actionFactory().apply(compiled.compileConfig));
        return actions;
    }

    /** The nodes that are compiled graphs, by their ids. */
    static <S extends AgentState> Map<String, GraphPlan<S>> subgraphsOf(CompiledGraph<S> compiled, String prefix)
            throws GraphStateException {
        var subgraphs = new LinkedHashMap<String, GraphPlan<S>>();
        for (var action : actionsOf(compiled).entrySet()) {
            if (action.getValue() instanceof SubCompiledGraphNodeAction<S> nested)
                subgraphs.put(action.getKey(), new GraphPlan<>(nested.subGraph(), prefix + action.getKey() + "-"));
        }
        return subgraphs;
    }

    /** A node's name among those of all the graphs around it, formed as langgraph4j forms a merged subgraph's. */
    String nameOf(String node) {
        return prefix + node;
    }

    /** The names of all that a position can name, in this graph and those below it. */
    Stream<String> names() {
        return Stream.concat(
                Stream.of(actions.keySet(), groups.keySet(), Set.of(START, END))
                        .flatMap(Set::stream)
                        .map(this::nameOf),
                subgraphs.values().stream().flatMap(GraphPlan::names));
    }

    /** Whether the node is a compiled subgraph or a parallel group. */
    boolean isComposite(String node) {
        return subgraphs.containsKey(node) || groups.containsKey(node);
    }

    /** Whether the node is an {@code approvalOn}. */
    boolean isApproval(String node) {
        return actions.get(node) instanceof AgentEx.ApprovalNodeAction;
    }

    Map<String, Object> updated(Map<String, Object> state, Map<String, Object> update) {
        return AgentState.updateState(state, update, graph.getChannels());
    }

    Stream<String> questionTypes() {
        return Stream.concat(
                Stream.concat(
                        Stream.of(GraphAgent.INTERRUPT),
                        actions.keySet().stream().filter(this::isApproval).map(_ -> ToolRun.APPROVAL)),
                subgraphs.values().stream().flatMap(GraphPlan::questionTypes));
    }

    /** The graph with every subgraph opened. A compiled one's own node stays, as its way in. */
    GraphTopology topology(String title) {
        var nodes = new ArrayList<String>();
        var lines = new ArrayList<GraphTopology.Edge>();
        draw(START, List.of(new GraphTopology.Edge(END, END, null)), nodes, lines);
        return new GraphTopology(nodes, lines, GraphTopology.of(graph, title).mermaid());
    }

    /** {@code entry} stands for this graph's start, and the targets of {@code exits} for its end. */
    private void draw(
            String entry, List<GraphTopology.Edge> exits, List<String> nodes, List<GraphTopology.Edge> lines) {
        lines.addAll(edgesFrom(START, entry, exits));
        for (String node : actions.keySet()) {
            nodes.add(nameOf(node));
            List<GraphTopology.Edge> outgoing = edgesFrom(node, nameOf(node), exits);
            GraphPlan<S> subgraph = subgraphs.get(node);
            if (subgraph == null) lines.addAll(outgoing);
            else subgraph.draw(nameOf(node), outgoing, nodes, lines);
        }
    }

    private List<GraphTopology.Edge> edgesFrom(String node, String from, List<GraphTopology.Edge> exits) {
        EdgeValue<S> edge = edges.get(node);
        if (edge == null) return List.of();
        var lines = new ArrayList<GraphTopology.Edge>();
        BiConsumer<@Nullable String, String> add = (when, to) -> {
            if (!to.equals(END)) lines.add(new GraphTopology.Edge(from, nameOf(to), when));
            else
                exits.forEach(
                        exit -> lines.add(new GraphTopology.Edge(from, exit.to(), when == null ? exit.when() : when)));
        };
        if (edge.id() == null) new TreeMap<>(edge.value().mappings()).forEach(add);
        else groups.getOrDefault(edge.id(), List.of(edge.id())).forEach(to -> add.accept(null, to));
        return lines;
    }
}
