package dev.holdpoint.report;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.bsc.langgraph4j.GraphRepresentation;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

public record GraphTopology(List<String> nodes, List<Edge> edges, String mermaid) {
    /** A conditional edge carries the label that selects it. */
    public record Edge(String from, String to, @Nullable String when) {}

    public List<String> alwaysAfter(String node) {
        return edges.stream()
                .filter(edge -> edge.from().equals(node) && edge.when() == null)
                .map(Edge::to)
                .toList();
    }

    public static <S extends AgentState> GraphTopology of(StateGraph<S> graph, String title) {
        String mermaid = graph.getGraph(GraphRepresentation.Type.MERMAID, title, false)
                .content()
                .lines()
                .filter(line -> !line.strip().startsWith("%%"))
                .collect(Collectors.joining("\n"));
        return graph.reduce((nodes, edges) -> {
            var all = new ArrayList<Edge>();
            for (var edge : edges.elements) {
                for (var target : edge.targets()) {
                    if (target.id() != null) all.add(new Edge(edge.sourceId(), target.id(), null));
                    else
                        new TreeMap<>(target.value().mappings())
                                .forEach((when, to) -> all.add(new Edge(edge.sourceId(), to, when)));
                }
            }
            return new GraphTopology(
                    nodes.elements.stream().map(node -> node.id()).toList(), List.copyOf(all), mermaid);
        });
    }
}
