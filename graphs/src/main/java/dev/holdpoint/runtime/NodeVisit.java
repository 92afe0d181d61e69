package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.NodeReport;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.bsc.async.AsyncGenerator;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.Command;
import org.bsc.langgraph4j.internal.edge.EdgeCondition;
import org.bsc.langgraph4j.internal.edge.EdgeValue;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/**
 * One visit to a node of a plain graph: its gates, its action, and its edge. Each piece of the author's code is recorded
 * with the state that it led to, since an update can hold markers that cannot be stored.
 */
final class NodeVisit<S extends AgentState> {
    private static final String NODE = "#node";
    private static final String CALL = "#call";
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
                .filter(branch -> !checkpoint.steps().containsKey(NODE + "#/" + branch + FINISHED))
                .toList();
    }

    /** The state as far as a visit's recorded steps have brought it, with the messages of a subgraph that it is in. */
    static <S extends AgentState> Map<String, Object> stateSoFar(
            GraphRunner<S> runner, NodeContext context, GraphRunner.Position at) {
        NodeContext unit = context.unit(NODE);
        Optional<RecordedResult> recorded = RecordedResult.in(unit);
        if (recorded.isPresent()) return runner.codec.load(recorded.get().state());
        Map<String, Object> state = runner.codec.load(at.state());
        GraphPlan<S> subgraph = runner.plan.subgraphs.get(at.next());
        return GraphRunner.Position.in(unit.scope())
                .flatMap(inner -> Optional.ofNullable(subgraph)
                        .map(plan -> stateSoFar(runner.of(plan), inner.within(unit), inner)
                                .get(State.MESSAGES)))
                .map(messages -> runner.plan.updated(state, Map.of(State.MESSAGES, messages)))
                .orElse(state);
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
                    : node(context.unit(NODE), node, at.state(), at.state(), at.after(), at.held() || heldOutside);
            if (plan.subgraphs.containsKey(node)) runner.countIteration();
            GraphRunner.Position next = leave(node, acted);
            span.end(null);
            return new Visited(next, reported ? report(context, acted.written(), began) : null);
        } catch (RuntimeException | Suspension e) {
            span.end(GraphExecution.outcomeOf(e) instanceof Outcome.Failed(Throwable cause) ? cause : null);
            throw e;
        }
    }

    private NodeReport report(NodeContext of, ObjectNode written, long began) {
        runner.observer.wrote(written);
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
        boolean composite = plan.isComposite(node);
        // A composite returns a copy of the whole state, whose old items an appender drops only if they are equal.
        var passage =
                new GatePassage<>(runner, unit, codec.load(seen), composite ? codec.load(base) : codec.current(base));
        passage.pass(gateBefore(node, after));
        RunnableConfig own = unit.in(config);
        S passed = passage.passInterrupts(node, isHooked(node), own);
        boolean gated = held || passage.answered();

        AsyncNodeActionWithConfig<S> action =
                composite ? compositeAction(unit, node, gated) : requireNonNull(plan.actions.get(node));
        // What a gate holds in a composite is each of its nodes, and what an approval holds is the node after it.
        boolean once = gated && !composite && !plan.isApproval(node);
        Optional<StockToolCall> call = AgentExecutors.callOfNode(action, passed.data())
                .map(next -> StockToolCall.digestOf(next).equals(at.approved())
                        ? new StockToolCall(next, true)
                        : StockToolCall.screen(runner.gates, unit, plan.nameOf(node), action, next));
        S state = call.map(StockToolCall::request)
                .filter(made ->
                        !made.equals(AgentExecutors.nextCall(passed.data()).orElseThrow()))
                .map(edited -> passage.withArguments(edited.arguments(), passed))
                .orElse(passed);
        Optional<RecordedResult.Once> effect = call.map(StockToolCall::once).or(() -> onceIf(once, node));
        return RecordedResult.of(unit, effect, () -> {
            Map<String, Object> current = passage.base();
            ObjectNode written = Json.object();
            for (Map<String, Object> given : updatesOf(unit, node, action, state, own)) {
                Map<String, Object> update = call.map(
                                made -> AgentExecutors.notingEdit(made.request(), state.data(), given))
                        .orElse(given);
                current = plan.updated(current, update);
                if (!composite) written.setAll(codec.view(update));
            }
            return new RecordedResult(codec.store(current), written, null, once);
        });
    }

    private Gates.@Nullable Stop gateBefore(String node, @Nullable String after) {
        if (plan.config.interruptsBefore().contains(node)) return Gates.Stop.of(plan.nameOf(node), "before");
        return gateAfter(after);
    }

    private Gates.@Nullable Stop gateAfter(@Nullable String node) {
        return node == null ? null : Gates.Stop.of(plan.nameOf(node), "after");
    }

    private Optional<RecordedResult.Once> onceIf(boolean held, String node) {
        return held ? Optional.of(new RecordedResult.Once(plan.nameOf(node), "", false)) : Optional.empty();
    }

    /** langgraph4j's hooks see a parallel group, and not its branches. */
    private boolean isHooked(String node) {
        return node.equals(at.next());
    }

    /** Calls an action within its hooks. One that streams has two updates: what it returns, and its generator's result. */
    private List<Map<String, Object>> updatesOf(
            NodeContext unit, String node, AsyncNodeActionWithConfig<S> action, S state, RunnableConfig own) {
        var returned = new LinkedHashMap<>(AuthorCode.await(
                isHooked(node) ? plan.nodeHooks.wrapCalls.apply(node, state, own, action) : action.apply(state, own)));
        Optional<AsyncGenerator<?>> generator = returned.keySet().stream()
                .filter(key -> returned.get(key) instanceof AsyncGenerator)
                .findFirst()
                .map(key -> (AsyncGenerator<?>) returned.remove(key));
        Map<String, Object> last =
                generator.isPresent() ? AuthorCode.drain(unit, generator.get(), runner.observer::streamed) : returned;
        if (isHooked(node)) last = AuthorCode.await(plan.nodeHooks.afterCalls.apply(node, state, own, last));
        return generator.isPresent() ? List.of(returned, last) : List.of(last);
    }

    /**
     * A compiled subgraph or a parallel group, as the action that a hook wraps. A pause in it stands even if the hook handles
     * it as a failure. A second call gets the first one's outcome, since it would not see the steps that the first recorded.
     */
    private AsyncNodeActionWithConfig<S> compositeAction(NodeContext unit, String node, boolean held) {
        var outcome = new CompletableFuture<Map<String, Object>>();
        var called = new AtomicBoolean();
        return (state, _) -> {
            if (called.getAndSet(true)) return outcome;
            try {
                outcome.complete(unit.branch().call(() -> composite(unit, node, state, held)));
            } catch (RuntimeException | Suspension thrown) {
                outcome.completeExceptionally(thrown);
            }
            return outcome;
        };
    }

    /** As in langgraph4j, a composite's update is its whole state. */
    private Map<String, Object> composite(NodeContext unit, String node, S state, boolean held) {
        GraphPlan<S> subgraph = plan.subgraphs.get(node);
        if (subgraph == null) return group(unit, node, codec.store(state.data()), held);
        return runner.of(subgraph)
                .runAsSubgraph(unit, state.data(), config.updateMetadata(Map.of(RunnableConfig.NODE_ID, node)), held);
    }

    private Map<String, Object> group(NodeContext unit, String node, JsonNode seen, boolean held) {
        var branches = new ArrayList<>(requireNonNull(plan.groups.get(node)));
        // A recorded state would overwrite the update of a branch that a deploy has put ahead of it.
        branches.sort(Comparator.comparing(
                branch -> RecordedResult.in(unit.unit(branch)).isEmpty()));
        JsonNode merged = seen;
        for (String branch : branches) {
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
        boolean asksNow = after != null && plan.config.interruptBeforeEdge();
        boolean passed = asksNow || context.scope().get(Gates.GATE) != null;
        if (passed) {
            var passage = new GatePassage<>(runner, context, codec.load(state), codec.load(state));
            passage.pass(gateAfter(after));
            state = codec.store(passage.base());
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
        boolean holdsNext = passed || plan.isApproval(node);
        String approved =
                plan.isApproval(node) && Gates.approvedIn(context.scope().part(NODE))
                        ? AgentExecutors.nextCall(codec.load(acted.state()))
                                .map(StockToolCall::digestOf)
                                .orElse(null)
                        : null;
        return new GraphRunner.Position(
                state, next, plan.nameOf(next), stops ? after : null, holdsNext, approved, at.number() + 1);
    }

    /** A {@code Command} node does its work in its edge, so the edge of a node that a gate held is held too. */
    private RecordedResult route(String node, EdgeCondition<S> edge, JsonNode state, boolean held) {
        List<ToolExecutionRequest> calls = AgentExecutors.callsOfEdge(edge.action(), codec.load(state));
        context.viewStateBy(() -> codec.view(codec.load(state)));
        if (calls.isEmpty())
            return command(
                    context.unit("#edge"),
                    node,
                    edge,
                    () -> codec.current(state),
                    state,
                    onceIf(held, node),
                    UnaryOperator.identity());
        // Every call is cleared before the first is made, since a no ends the run and the model would not hear of that
        // one.
        List<StockToolCall> cleared = IntStream.range(0, calls.size())
                .mapToObj(i -> StockToolCall.screen(
                        runner.gates, context.unit(CALL + i), plan.nameOf(node), edge.action(), calls.get(i)))
                .toList();
        var result = new RecordedResult(state, Json.object(), null, false);
        for (int i = 0; i < cleared.size(); i++) {
            ToolExecutionRequest call = cleared.get(i).request();
            result = command(
                    context.unit(CALL + i),
                    node,
                    edge,
                    () -> AgentExecutors.withOnly(call, codec.load(state)),
                    result.state(),
                    Optional.of(cleared.get(i).once()),
                    update -> AgentExecutors.notingEdit(call, codec.load(state), update));
        }
        return result;
    }

    private RecordedResult command(
            NodeContext unit,
            String node,
            EdgeCondition<S> edge,
            Supplier<Map<String, Object>> seen,
            JsonNode base,
            Optional<RecordedResult.Once> effect,
            UnaryOperator<Map<String, Object>> amend) {
        return RecordedResult.in(unit)
                .orElseGet(() -> RecordedResult.of(unit, effect, () -> {
                    Command command = AuthorCode.await(plan.edgeHooks.applyActionWithHooks(
                            edge.action(),
                            node,
                            plan.graph.getStateFactory().apply(seen.get()),
                            unit.in(config),
                            plan.graph.getStateFactory(),
                            plan.graph.getChannels()));
                    Map<String, Object> update = amend.apply(command.update());
                    return new RecordedResult(
                            update.isEmpty() ? base : codec.store(plan.updated(codec.current(base), update)),
                            codec.view(update),
                            command.gotoNode(),
                            false);
                }));
    }
}
