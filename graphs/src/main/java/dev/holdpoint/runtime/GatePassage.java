package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.InterruptableAction;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.agent.AgentEx;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/** Takes a state through the gates at one point of a graph: applies each recorded answer, and asks for the first missing one. */
final class GatePassage<S extends AgentState> {
    private final GraphPlan<S> plan;
    private final StateCodec codec;
    private final Gates gates;
    private final NodeContext context;
    private Map<String, Object> seen;
    private Map<String, Object> base;
    private boolean answered;

    /** A node reads {@code seen}, and its update goes onto {@code base}, which has the updates of earlier branches. */
    GatePassage(GraphRunner<S> runner, NodeContext context, Map<String, Object> seen, Map<String, Object> base) {
        this.plan = runner.plan;
        this.codec = runner.codec;
        this.gates = runner.gates;
        this.context = context;
        this.seen = seen;
        this.base = base;
    }

    Map<String, Object> base() {
        return base;
    }

    /** Whether any gate was passed. */
    boolean answered() {
        return answered;
    }

    /** A recorded answer applies even if {@code stop} is null, since a deploy may have removed the gate after it asked. */
    void pass(Gates.@Nullable Stop stop) {
        if (open(Gates.GATE).isEmpty() && stop != null) throw gates.ask(context, Gates.GATE, stop, codec.view(seen));
    }

    /**
     * Stops for as long as the node interrupts itself, or until a person says yes. Returns the state that the node gets.
     *
     * @param hooked whether the hooks before a node apply. langgraph4j runs them before it looks for an interruption
     */
    S passInterrupts(String node, boolean hooked, RunnableConfig config) {
        for (int number = 1; ; number++) {
            String name = Gates.INTERRUPT + number;
            Optional<JsonNode> answer = open(name);
            if (answer.filter(JsonNode::isObject).isPresent()) continue;
            if (answer.isPresent() && plan.isApproval(node))
                apply(() -> Map.of(AgentEx.APPROVAL_RESULT, AgentEx.ApprovalState.APPROVED.name()));

            S state = plan.graph.getStateFactory().apply(seen);
            if (hooked && !plan.nodeHooks.beforeCalls.isEmpty()) {
                state = AuthorCode.await(plan.nodeHooks.beforeCalls.apply(
                        node, state, config, plan.graph.getStateFactory(), plan.graph.getChannels()));
                base = state.data();
            }
            Optional<Gates.Stop> stop = answer.isPresent() ? Optional.empty() : interruption(node, state, config);
            if (stop.isEmpty()) return state;
            throw gates.ask(context, name, stop.get(), codec.view(seen));
        }
    }

    private Optional<Gates.Stop> interruption(String node, S state, RunnableConfig config) {
        if (!(plan.actions.get(node) instanceof InterruptableAction<?> action)) return Optional.empty();
        @SuppressWarnings("unchecked") // A node of a graph over S interrupts over S.
        Optional<InterruptionMetadata<S>> interruption =
                ((InterruptableAction<S>) action).interrupt(node, state, config);
        return interruption.map(given -> {
            var metadata = new HashMap<String, Object>();
            given.metadataKeys().forEach(key -> given.metadata(key).ifPresent(value -> metadata.put(key, value)));
            ToolExecutionRequest call =
                    plan.isApproval(node) ? AgentExecutors.nextCall(seen).orElse(null) : null;
            return new Gates.Stop(plan.nameOf(node), "at", metadata, call);
        });
    }

    /** Returns the answer that is recorded under this name, after applying it. */
    private Optional<JsonNode> open(String name) {
        Optional<JsonNode> answer = gates.answer(context, name);
        answered |= answer.isPresent();
        try {
            if (answer.orElse(null) instanceof ObjectNode update) apply(() -> codec.update(update));
        } catch (RuntimeException e) {
            // Replace the answer with a rejection, so that a retry drops it and asks again.
            context.scope().record(name, new Step.Rejected("its update does not fit the state"));
            throw new RunFailure(
                    "invalid_update",
                    "The answer's update does not fit the graph's state ("
                            + e.getClass().getSimpleName() + "). Retry the run to be asked again.");
        }
        return answer;
    }

    private void apply(Supplier<Map<String, Object>> update) {
        seen = codec.load(codec.store(plan.updated(seen, update.get())));
        base = plan.updated(base, update.get());
    }
}
