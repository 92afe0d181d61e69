package dev.holdpoint.runtime;

import static org.bsc.langgraph4j.GraphDefinition.START;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.GraphTopology;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;

/** A plain langgraph4j graph, as {@link GraphAgent} gives it. Its checkpoint holds a view of the state, and a position. */
final class StockProgram<S extends AgentState> implements Program {
    private final GraphAgent definition;
    private final GraphPlan<S> plan;
    private final GraphTopology topology;
    private final StoredClasses allowed;

    StockProgram(GraphAgent definition, StateGraph<S> graph) throws GraphStateException {
        this.definition = definition;
        this.plan = new GraphPlan<>(graph.compile(definition.compileConfig()), "");
        this.topology = plan.topology(definition.name());
        this.allowed = StoredClasses.of(definition);
    }

    private StateCodec codecOf(GraphPlan<S> graph) {
        return new SerializerCodec(definition, graph.graph.getStateSerializer(), allowed);
    }

    @Override
    public GraphTopology topology() {
        return topology;
    }

    @Override
    public List<String> questionTypes() {
        return plan.questionTypes().toList();
    }

    /** Until the first step, the values are the input. */
    @Override
    public Checkpoint start(Update initialState, int messagesSeen) {
        ObjectNode input = Json.object();
        initialState.values().forEach((key, value) -> input.set(key, Json.tree(value)));
        return new Checkpoint(input, START, 0, messagesSeen, Map.of());
    }

    @Override
    public Optional<String> incompatibility(Checkpoint checkpoint) {
        if (checkpoint.atEnd() || checkpoint.next().equals(START)) return Optional.empty();
        if (!(checkpoint.steps().get(GraphRunner.POSITION) instanceof Step.Done(JsonNode position)))
            return Optional.of("it cannot read the stored state");
        try {
            var _ = codecOf(plan).load(position.path("state"));
        } catch (RuntimeException e) {
            return Optional.of("it cannot read the stored state");
        }
        return GraphRunner.missingNode(checkpoint, List.of(plan));
    }

    @Override
    public List<String> nextNodes(Checkpoint checkpoint) {
        List<String> branches = plan.groups.get(checkpoint.next());
        return branches == null ? List.of(checkpoint.next()) : NodeVisit.unfinished(branches, checkpoint);
    }

    @Override
    public Outcome run(CompiledAgent agent, ExecutionInput input, Journal journal) {
        if (input.checkpoint().atEnd()) return new Outcome.Completed();
        // The author's libraries look for their services through the context class loader.
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(agent.classLoader());
        try {
            new StockExecution<>(agent, definition, plan, this::codecOf, input, journal).run();
            return new Outcome.Completed();
        } catch (RuntimeException | Error thrown) {
            return GraphExecution.outcomeOf(thrown);
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }
    }
}
