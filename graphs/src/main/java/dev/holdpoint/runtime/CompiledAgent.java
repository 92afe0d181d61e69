package dev.holdpoint.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.bsc.langgraph4j.StateGraph.START;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.GraphTopology;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.SubCompiledGraphNodeAction;
import org.bsc.langgraph4j.internal.node.SubStateGraphNode;

/** An agent whose graph is ready to run. */
public final class CompiledAgent {
    public static final Pattern NAME = Pattern.compile("[a-z][a-z0-9_]{0,62}");

    private final Agent agent;
    private final GraphTopology topology;
    private final CompiledGraph<State> graph;
    private final Map<String, Key<?>> keys = new HashMap<>();
    private final Set<String> nodes = new HashSet<>();
    private final String entry;
    private final Map<String, ParallelNodes> forks = new HashMap<>();
    private final Map<String, String> instructions = new HashMap<>();

    public CompiledAgent(Agent agent) {
        this(agent, Map.of());
    }

    /** {@code overrides} are the operator's own instructions, by name. */
    public CompiledAgent(Agent agent, Map<String, String> overrides) {
        if (!NAME.matcher(agent.name()).matches()) {
            throw new IllegalArgumentException("The agent name \"" + agent.name() + "\" must match " + NAME + ".");
        }
        this.agent = agent;
        try {
            StateGraph<State> definition = agent.graph();
            rejectStatefulSubgraphs(definition);
            this.topology = GraphTopology.of(definition, agent.name());
            definition.addWrapCallNodeHook(
                    (node, state, config, action) -> GraphExecution.of(config).visit(node, state, config, action));
            // langgraph4j's limit resets at each resume, so GraphExecution enforces one for the whole run.
            this.graph = definition.compile(CompileConfig.builder()
                    .checkpointSaver(new JournalSaver())
                    .recursionLimit(Integer.MAX_VALUE)
                    .build());
            findForks(definition);
        } catch (GraphStateException e) {
            throw new IllegalArgumentException("The graph of " + agent.name() + " is not valid: " + e.getMessage(), e);
        }
        agent.keys().forEach(key -> keys.put(key.name(), key));
        agent.instructions()
                .forEach(name -> instructions.put(
                        name, overrides.containsKey(name) ? overrides.get(name) : bundled(agent, name)));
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

    /** Rejects a subgraph with its own saver, which all runs would share, leaking one user's state to another. */
    private void rejectStatefulSubgraphs(StateGraph<State> definition) throws GraphStateException {
        for (var node : definition.reduce((all, _) -> all.elements)) {
            if (node instanceof SubStateGraphNode<State> merged) rejectStatefulSubgraphs(merged.subGraph());
            if (node.actionFactory() == null
                    || !(node.actionFactory().apply(CompileConfig.builder().build())
                            instanceof SubCompiledGraphNodeAction<State> action)) continue;
            CompileConfig own = action.subGraph().compileConfig;
            if (own.checkpointSaver().isPresent()
                    || !own.interruptsBefore().isEmpty()
                    || !own.interruptsAfter().isEmpty())
                throw new IllegalArgumentException(
                        "The agent " + name() + " cannot be served: its subgraph " + node.id()
                                + " was compiled with a checkpoint saver or interrupts of its own, which every run would share."
                                + " Add the subgraph's StateGraph uncompiled, and pause with RunContext.ask.");
            rejectStatefulSubgraphs(action.subGraph().stateGraph);
        }
    }

    private void findForks(StateGraph<State> definition) throws GraphStateException {
        var actions = new HashMap<String, AsyncNodeActionWithConfig<State>>();
        for (var node : definition.reduce((all, _) -> all.elements)) {
            if (node.actionFactory() != null)
                actions.put(node.id(), node.actionFactory().apply(graph.compileConfig));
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
            forks.put(ParallelNodes.after(from), new ParallelNodes(branches, join, definition.getChannels()));
        }
    }

    private static String bundled(Agent agent, String name) {
        String path = "/instructions/" + agent.name() + "/" + name + ".md";
        try (InputStream in = agent.getClass().getResourceAsStream(path)) {
            if (in == null)
                throw new IllegalArgumentException("The agent " + agent.name() + " lacks its resource " + path + ".");
            return new String(in.readAllBytes(), UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    String instructions(String name) {
        String text = instructions.get(name);
        if (text == null)
            throw new RunFailure(
                    "agent_error", "The agent " + name() + " declares no instructions named " + name + ".");
        return text;
    }

    Optional<ParallelNodes> fork(String step) {
        return Optional.ofNullable(forks.get(step));
    }

    /** The node that is running or will run, or those of a parallel group that have not finished. */
    public List<String> nextNodes(Checkpoint checkpoint) {
        return fork(checkpoint.next()).map(fork -> fork.unfinished(checkpoint)).orElse(List.of(checkpoint.next()));
    }

    public Agent agent() {
        return agent;
    }

    public String name() {
        return agent.name();
    }

    public List<String> questionTypes() {
        return Stream.concat(agent.questions().stream(), Stream.of(EffectSteps.RUN_AGAIN))
                .map(Question::type)
                .toList();
    }

    public GraphTopology topology() {
        return topology;
    }

    public Checkpoint start(Update initialState, int messagesSeen) {
        return new Checkpoint(encode(initialState.values()), entry, 0, messagesSeen, Map.of());
    }

    /** Why this version of the graph cannot continue from a checkpoint; empty if it can. */
    public Optional<String> incompatibility(Checkpoint checkpoint) {
        // langgraph4j's own nodes (start, end, a parallel group) have names that begin with two underscores.
        if (!nodes.contains(checkpoint.next()) && !checkpoint.next().startsWith("__")) {
            return Optional.of("it has no node " + checkpoint.next());
        }
        for (var value : checkpoint.values().properties()) {
            try {
                var _ = decode(value.getKey(), value.getValue());
            } catch (IllegalArgumentException e) {
                return Optional.of("it cannot read the stored " + value.getKey());
            }
        }
        return Optional.empty();
    }

    /** Runs on the calling thread, from the checkpoint to the next pause or the end. */
    public Outcome run(ExecutionInput input, Journal journal) {
        return new GraphExecution(this, input, journal).run(graph);
    }

    Map<String, Object> decode(ObjectNode values) {
        var state = new HashMap<String, Object>();
        values.forEachEntry((name, value) -> state.put(name, decode(name, value)));
        return state;
    }

    private Object decode(String name, JsonNode value) {
        Key<?> key = keys.get(name);
        return key == null ? Json.convert(value, Object.class) : key.read(value);
    }

    static ObjectNode encode(Map<String, Object> state) {
        ObjectNode values = Json.object();
        new TreeMap<>(state).forEach((name, value) -> {
            if (!name.equals(State.MESSAGES)) values.set(name, Json.tree(value));
        });
        return values;
    }
}
