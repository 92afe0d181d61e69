package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.NodeReport;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.bsc.async.AsyncGenerator;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.Command;
import org.bsc.langgraph4j.action.InterruptableAction;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.agent.AgentEx;
import org.bsc.langgraph4j.internal.edge.EdgeCondition;
import org.bsc.langgraph4j.internal.edge.EdgeValue;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/**
 * One visit to a node of a plain graph: its gates, its action, and its edge. Each piece of the author's code is recorded
 * with the state that it led to, since an update can hold markers that cannot be stored.
 */
final class NodeVisit<S extends AgentState> {
    private static final String FINISHED = "#finished";

    private final GraphRunner<S> runner;
    private final GraphPlan<S> plan;
    private final StateCodec codec;
    private final NodeContext context;
    private final GraphRunner.Position at;
    private final RunnableConfig config;
    private final boolean heldOutside;

    /** {@code report} is null for the start, and for a parallel group, whose branches report separately. */
    record Visited(GraphRunner.Position position, @Nullable NodeReport report) {}

    /** The state on its way through the gates. A branch reads {@code seen}, and writes onto the earlier branches' {@code base}. */
    private final class Passage {
        Map<String, Object> seen;
        Map<String, Object> base;
        boolean held;

        Passage(JsonNode seen, JsonNode base, boolean held) {
            this.seen = codec.load(seen);
            this.base = codec.load(base);
            this.held = held;
        }

        /** Returns the answer that is recorded under this name, after applying it. */
        Optional<JsonNode> open(NodeContext owner, String name) {
            Optional<JsonNode> answer = runner.gates.answer(owner, name);
            held |= answer.isPresent();
            try {
                if (answer.orElse(null) instanceof ObjectNode update) apply(() -> codec.update(update));
            } catch (RuntimeException e) {
                // Replace the answer with a rejection, so that a retry drops it and asks again.
                owner.scope().record(name, new Step.Rejected("its update does not fit the state"));
                throw new RunFailure(
                        "invalid_update",
                        "The answer's update does not fit the graph's state ("
                                + e.getClass().getSimpleName() + "). Retry the run to be asked again.");
            }
            return answer;
        }

        void apply(Supplier<Map<String, Object>> update) {
            seen = codec.load(codec.store(plan.updated(seen, update.get())));
            base = plan.updated(base, update.get());
        }

        void pass(NodeContext owner, String name, Gates.Stop stop) {
            if (open(owner, name).isEmpty()) throw runner.gates.ask(owner, name, stop, codec.view(seen));
        }
    }

    NodeVisit(
            GraphRunner<S> runner,
            NodeContext context,
            GraphRunner.Position at,
            RunnableConfig config,
            boolean heldOutside) {
        this.runner = runner;
        this.plan = runner.plan;
        this.codec = runner.codec;
        this.context = context;
        this.at = at;
        this.heldOutside = heldOutside;
        var metadata = new HashMap<String, Object>(Map.of(RunnableConfig.NODE_ID, at.next()));
        plan.config.graphId().ifPresent(id -> {
            metadata.put(RunnableConfig.GRAPH_ID, id);
            if (config.graphPath().isEmpty())
                metadata.put(RunnableConfig.GRAPH_PATH, config.graphPath().append(id));
        });
        this.config = config.updateMetadata(metadata);
    }

    /** The branches of a parallel group that have not finished. */
    static List<String> unfinished(List<String> branches, Checkpoint checkpoint) {
        return branches.stream()
                .filter(branch -> !checkpoint.steps().containsKey("#node#/" + branch + FINISHED))
                .toList();
    }

    Visited run() {
        String node = at.next();
        long began = System.nanoTime();
        boolean reported = plan.actions.containsKey(node);
        if (!reported && !node.equals(START) && !plan.groups.containsKey(node))
            throw new RunFailure("agent_changed", "This version of the graph has no node " + at.name() + ".");
        Spans.Ending span = reported ? context.scope().journal().spans().node(at.name()) : Spans.Ending.NONE;
        try {
            RecordedResult acted = node.equals(START)
                    ? new RecordedResult(at.state(), Json.object(), null, false)
                    : node(context.unit("#node"), node, at.state(), at.state(), at.after(), at.held() || heldOutside);
            if (plan.subgraphs.containsKey(node)) runner.countIteration();
            GraphRunner.Position next = leave(node, acted);
            span.end(null);
            return new Visited(next, reported ? report(context, acted.written(), began) : null);
        } catch (RuntimeException | Suspension e) {
            span.end(GraphExecution.outcomeOf(e) instanceof Outcome.Failed(Throwable cause) ? cause : null);
            throw e;
        }
    }

    private static NodeReport report(NodeContext of, ObjectNode written, long began) {
        return new NodeReport(
                of.execution().node(),
                written,
                List.of(),
                List.copyOf(of.execution().effectKeys()),
                Duration.ofNanos(System.nanoTime() - began).toMillis());
    }

    /** Passes a node's gates, and runs it. As in langgraph4j, one answer passes both the gate after a node and that before the next. */
    private RecordedResult node(
            NodeContext unit, String node, JsonNode seen, JsonNode base, @Nullable String after, boolean held) {
        Optional<RecordedResult> recorded = RecordedResult.in(unit);
        if (recorded.isPresent()) return recorded.get();
        var passage = new Passage(seen, base, held);
        if (plan.config.interruptsBefore().contains(node))
            passage.pass(unit, "#gate", Gates.Stop.of(plan.nameOf(node), "before"));
        else if (after != null) passage.pass(unit, "#gate", Gates.Stop.of(plan.nameOf(after), "after"));

        // langgraph4j's hooks see a parallel group, and not its branches.
        boolean hooked = node.equals(at.next());
        RunnableConfig own = unit.in(config);
        AsyncNodeActionWithConfig<S> action = plan.actions.get(node);
        S state = passInterrupts(unit, node, passage, hooked, own);

        boolean composite = action == null || plan.subgraphs.containsKey(node);
        AsyncNodeActionWithConfig<S> body = composite
                ? (given, _) -> CompletableFuture.completedFuture(composite(unit, node, given, passage.held))
                : action;
        Optional<RecordedResult.Once> effect = AgentExecutors.callOfNode(body, passage.seen)
                .map(RecordedResult.Once::of)
                .or(() -> Optional.of(new RecordedResult.Once(plan.nameOf(node), ""))
                        .filter(_ -> passage.held && !composite && !isApproval(action)));
        return RecordedResult.of(unit, effect, () -> {
            var update = new LinkedHashMap<>(AuthorCode.await(
                    hooked ? plan.nodeHooks.wrapCalls.apply(node, state, own, body) : body.apply(state, own)));
            Map<String, Object> current = passage.base;
            var written = Json.object();
            Optional<String> stream = update.entrySet().stream()
                    .filter(entry -> entry.getValue() instanceof AsyncGenerator)
                    .map(Map.Entry::getKey)
                    .findFirst();
            Map<String, Object> last = update;
            if (stream.isPresent()) {
                last = AuthorCode.drain(
                        unit, (AsyncGenerator<?>) requireNonNull(update.remove(stream.get())), runner.streamed);
                current = plan.updated(current, update);
                written.setAll(codec.view(update));
            }
            if (hooked) last = AuthorCode.await(plan.nodeHooks.afterCalls.apply(node, state, own, last));
            return new RecordedResult(
                    codec.store(plan.updated(current, last)),
                    composite ? written : written.setAll(codec.view(last)),
                    null,
                    passage.held && !composite && !isApproval(action));
        });
    }

    private static boolean isApproval(@Nullable Object action) {
        return action instanceof AgentEx.ApprovalNodeAction;
    }

    /** Stops for as long as the node interrupts itself, or until a person says yes. Returns the state that the node gets. */
    private S passInterrupts(NodeContext unit, String node, Passage passage, boolean hooked, RunnableConfig own) {
        AsyncNodeActionWithConfig<S> action = plan.actions.get(node);
        for (int number = 1; ; number++) {
            String name = "#interrupt" + number;
            Optional<JsonNode> answer = passage.open(unit, name);
            if (answer.filter(JsonNode::isObject).isPresent()) continue;
            if (answer.isPresent() && isApproval(action))
                passage.apply(() -> Map.of(AgentEx.APPROVAL_RESULT, AgentEx.ApprovalState.APPROVED.name()));

            S state = plan.graph.getStateFactory().apply(passage.seen);
            if (hooked && !plan.nodeHooks.beforeCalls.isEmpty()) {
                state = AuthorCode.await(plan.nodeHooks.beforeCalls.apply(
                        node, state, own, plan.graph.getStateFactory(), plan.graph.getChannels()));
                passage.base = state.data();
            }
            @SuppressWarnings("unchecked") // A node of a graph over S interrupts over S.
            Optional<InterruptionMetadata<S>> stop =
                    answer.isEmpty() && action instanceof InterruptableAction<?> interruptable
                            ? ((InterruptableAction<S>) interruptable).interrupt(node, state, own)
                            : Optional.empty();
            if (stop.isEmpty()) return state;

            var metadata = new HashMap<String, Object>();
            stop.get()
                    .metadataKeys()
                    .forEach(key -> stop.get().metadata(key).ifPresent(value -> metadata.put(key, value)));
            ToolExecutionRequest call =
                    isApproval(action) ? AgentExecutors.nextCall(passage.seen).orElse(null) : null;
            throw runner.gates.ask(
                    unit, name, new Gates.Stop(plan.nameOf(node), "at", metadata, call), codec.view(passage.seen));
        }
    }

    /** A compiled subgraph or a parallel group. As in langgraph4j, its update is its whole state. */
    private Map<String, Object> composite(NodeContext unit, String node, S state, boolean held) {
        GraphPlan<S> subgraph = plan.subgraphs.get(node);
        if (subgraph != null) {

            return runner.of(subgraph)
                    .runAsSubgraph(
                            unit, state.data(), config.updateMetadata(Map.of(RunnableConfig.NODE_ID, node)), held);
        }
        JsonNode seen = codec.store(state.data());
        JsonNode merged = seen;
        for (String branch : requireNonNull(plan.groups.get(node))) {
            long began = System.nanoTime();
            NodeContext own = unit.nestedNode(plan.nameOf(branch), branch);
            RecordedResult result = node(own, branch, seen, merged, null, held);
            merged = result.state();
            if (unit.scope().get(branch + FINISHED) == null)
                unit.scope()
                        .journal()
                        .add(new JournalEntry.BranchFinished(
                                report(own, result.written(), began),
                                plan.nameOf(requireNonNull(plan.edges.get(node)).id()),
                                unit.scope().full(branch + FINISHED),
                                Step.DONE));
        }
        return codec.load(merged);
    }

    /** Follows the node's edge, and notes the gate after the node. */
    private GraphRunner.Position leave(String node, RecordedResult acted) {
        String after = plan.groups.getOrDefault(node, List.of(node)).stream()
                .filter(plan.config.interruptsAfter()::contains)
                .findFirst()
                .orElse(null);
        JsonNode state = acted.state();
        boolean passed = after != null && plan.config.interruptBeforeEdge();
        if (after != null && passed) {
            var passage = new Passage(state, state, false);
            passage.pass(context, "#gate", Gates.Stop.of(plan.nameOf(after), "after"));
            state = codec.store(passage.base);
        }
        EdgeValue<S> edge = plan.edges.get(node);
        if (edge == null) throw new RunFailure("agent_error", "The node " + at.name() + " has no edge.");
        String next = edge.id();
        if (next == null) {
            RecordedResult routed = route(node, edge.value(), state, acted.held() || passed);
            state = routed.state();
            acted.written().setAll(routed.written());
            next = edge.value().mappings().get(routed.route());
            if (next == null)
                throw new RunFailure(
                        "agent_error", "The edge from " + at.name() + " chose a label that it does not map.");
        }
        // langgraph4j stops neither after its last node, nor between a node and itself.
        boolean stops = !passed && !next.equals(END) && !next.equals(node);
        return new GraphRunner.Position(state, next, plan.nameOf(next), stops ? after : null, passed, at.number() + 1);
    }

    /** A {@code Command} node does its work in its edge, so the edge of a node that a gate held is held too. */
    private RecordedResult route(String node, EdgeCondition<S> edge, JsonNode state, boolean held) {
        List<ToolExecutionRequest> calls = AgentExecutors.callsOfEdge(edge.action(), codec.load(state));
        if (calls.isEmpty())
            return command(
                    context.unit("#edge"),
                    node,
                    edge,
                    () -> codec.load(state),
                    state,
                    Optional.of(new RecordedResult.Once(plan.nameOf(node), "")).filter(_ -> held));
        var result = new RecordedResult(state, Json.object(), null, false);
        for (int i = 0; i < calls.size(); i++) {
            ToolExecutionRequest call = calls.get(i);
            result = command(
                    context.unit("#call" + i),
                    node,
                    edge,
                    () -> AgentExecutors.withOnly(call, codec.load(state)),
                    result.state(),
                    Optional.of(RecordedResult.Once.of(call)));
        }
        return result;
    }

    private RecordedResult command(
            NodeContext unit,
            String node,
            EdgeCondition<S> edge,
            Supplier<Map<String, Object>> seen,
            JsonNode base,
            Optional<RecordedResult.Once> effect) {
        return RecordedResult.in(unit)
                .orElseGet(() -> RecordedResult.of(unit, effect, () -> {
                    Command command = AuthorCode.await(plan.edgeHooks.applyActionWithHooks(
                            edge.action(),
                            node,
                            plan.graph.getStateFactory().apply(seen.get()),
                            unit.in(config),
                            plan.graph.getStateFactory(),
                            plan.graph.getChannels()));
                    return new RecordedResult(
                            command.update().isEmpty()
                                    ? base
                                    : codec.store(plan.updated(codec.load(base), command.update())),
                            codec.view(command.update()),
                            command.gotoNode(),
                            false);
                }));
    }
}
