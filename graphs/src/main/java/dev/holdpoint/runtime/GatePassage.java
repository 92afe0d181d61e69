package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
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
        context.viewStateBy(() -> codec.view(this.seen));
    }

    Map<String, Object> base() {
        return base;
    }

    /** Whether any gate was passed. */
    boolean answered() {
        return answered;
    }

    /**
     * What is recorded applies even if {@code stop} is null, since a deploy may have removed the gate after it asked. An
     * edit is then still asked about, as it approves nothing.
     */
    void pass(Gates.@Nullable Stop stop) {
        Gates.Answers answers = open(Gates.GATE);
        if (answers.answer().isPresent() || (stop == null && answers.edits().isEmpty())) return;
        Gates.Stop shown =
                requireNonNullElse(stop, Gates.Stop.of(context.execution().node(), "before"));
        throw gates.pause(context, answers.step(), gates.ask(context, shown).after(answers.lastEdit(true)));
    }

    /**
     * Stops for as long as the node interrupts itself, or until a person says yes. Returns the state that the node gets.
     *
     * @param hooked whether the hooks before a node apply. langgraph4j runs them before it looks for an interruption
     */
    S passInterrupts(String node, boolean hooked, RunnableConfig config) {
        for (int number = 1; ; number++) {
            Gates.Answers answers = open(Gates.INTERRUPT + number);
            Optional<JsonNode> answer = answers.answer();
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
            if (stop.isEmpty() && !answers.awaitsAnswerToEdit()) return state;
            // An edit that ends the interruption keeps its metadata, so that it cannot also end a rule that reads them.
            Ask ask = gates.ask(
                    context,
                    stop.orElseGet(() -> new Gates.Stop(plan.nameOf(node), "at", editedMetadata(answers), null, null)));
            boolean asEdited = stop.isEmpty() || plan.isApproval(node) || asksApproversTheSame(answers, ask);
            throw gates.pause(context, answers.step(), ask.after(answers.lastEdit(asEdited)));
        }
    }

    /** A node that interrupts again after an update asks again, unless it repeats the very request that a rule holds. */
    private boolean asksApproversTheSame(Gates.Answers answers, Ask ask) {
        return !answers.edits().isEmpty()
                && Json.difference(
                                StateView.of(editedMetadata(answers)),
                                ask.posed().payload().path("metadata"))
                        .isEmpty()
                && context.execution().input().dependencies().screening().demandsApprovers(ask);
    }

    /** The metadata that the last editor was shown. */
    private Map<String, Object> editedMetadata(Gates.Answers answers) {
        var metadata = new HashMap<String, Object>();
        if (context.scope().get(answers.edits().lastEntry().getKey() + Checkpoint.ASKED)
                instanceof Step.Done(JsonNode shown)) shown.path("metadata").forEachEntry(metadata::put);
        return metadata;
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
            ObjectNode schema = call == null ? null : AgentExecutors.schemaOf(call, plan.actions.get(call.name()));
            return new Gates.Stop(plan.nameOf(node), "at", metadata, call, schema);
        });
    }

    /** The node's state, and the base, with these as the arguments of the next tool call. */
    S withArguments(String arguments, S state) {
        base = AgentExecutors.withNextArguments(arguments, base);
        return plan.graph.getStateFactory().apply(AgentExecutors.withNextArguments(arguments, state.data()));
    }

    /** The arguments bypass their channel, since no reducer may alter what is to be approved. */
    private void useArguments(String arguments) {
        seen = AgentExecutors.withNextArguments(arguments, seen);
        base = AgentExecutors.withNextArguments(arguments, base);
    }

    /** Returns what is recorded under this name, after applying its edits and its answer. */
    private Gates.Answers open(String name) {
        Gates.Answers answers = Gates.answers(context, name);
        answered |= answers.answer().isPresent();
        answers.edits().forEach((step, edit) -> {
            if (edit.ofArguments()) useArguments(Json.text(edit.change()));
            else update(step, edit.change());
        });
        if (answers.answer().orElse(null) instanceof ObjectNode update) update(answers.step(), update);
        return answers;
    }

    private void update(String step, ObjectNode update) {
        try {
            apply(() -> codec.update(update));
        } catch (RuntimeException e) {
            // Replace the answer with a rejection, so that a retry drops it and asks again.
            context.scope().record(step, new Step.Rejected("its update does not fit the state"));
            throw new RunFailure(
                    "invalid_update",
                    "The answer's update does not fit the graph's state ("
                            + e.getClass().getSimpleName() + "). Retry the run to be asked again.");
        }
    }

    private void apply(Supplier<Map<String, Object>> update) {
        seen = codec.load(codec.store(plan.updated(seen, update.get())));
        base = plan.updated(base, update.get());
    }
}
