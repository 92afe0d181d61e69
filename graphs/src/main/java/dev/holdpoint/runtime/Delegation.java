package dev.holdpoint.runtime;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.report.ModelExchange;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Runs another agent inside one step of the calling node, and records its checkpoint and steps in that node. */
final class Delegation implements Journal {
    private static final String POSITION = "position";
    private static final String REASONING = "reasoning";
    private static final int MAX_DEPTH = 8;

    private final NodeExecution caller;
    private final Scope scope;
    private final String key;
    private int visit;
    private String agentName = "";
    private List<Message> firstMessages = List.of();

    /** A delegate's progress. Steps and answers are kept apart, by {@code visit}, and so is each later message. Format 1 has no {@code agent}. */
    record Position(
            Checkpoint checkpoint,
            List<Message> messages,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            String agent) {}

    private final List<Message> messages = new ArrayList<>();

    Delegation(NodeExecution caller, Scope scope, String key) {
        this.caller = caller;
        this.scope = scope;
        this.key = key;
    }

    String run(String name, String message, ObjectNode inputs) {
        ExecutionInput outer = caller.input();
        if (outer.runId().chars().filter(c -> c == '/').count() >= MAX_DEPTH)
            throw new RunFailure("agent_error", "Agents delegate more than " + MAX_DEPTH + " deep.");
        CompiledAgent agent = outer.dependencies()
                .agents()
                .apply(name)
                .orElseThrow(() -> new RunFailure("agent_error", "There is no agent " + name + "."));
        Position position = scope.get(POSITION) instanceof Step.Done(JsonNode stored)
                ? Json.convert(stored, Position.class)
                : start(agent, message, inputs);
        agentName = agent.name();
        if (scope.get(POSITION) == null) scope.record(POSITION, new Step.Done(Json.tree(position)));
        Checkpoint at = position.checkpoint();
        agent.incompatibility(at).ifPresent(reason -> {
            throw new RunFailure("agent_changed", "This version of " + name + " cannot go on: " + reason + ".");
        });
        visit = at.visit();
        firstMessages = position.messages();
        messages.addAll(firstMessages);
        for (int i = messages.size(); scope.get("message" + i) instanceof Step.Done(JsonNode stored); i++)
            messages.add(Json.convert(stored, Message.class));
        var reasoning = new Reasoning();
        for (int i = 0; i < messages.size(); i++) {
            if (scope.get(REASONING + i) instanceof Step.Done(JsonNode saved)) reasoning.put(messages.get(i), saved);
        }
        var recorded = new HashMap<>(at.steps());
        recorded.putAll(steps().own());
        var input = new ExecutionInput(
                outer.runId() + "/" + key,
                at.withSteps(recorded),
                List.copyOf(messages),
                reasoning,
                ModelOptions.NONE,
                outer.dependencies().models().apply(agent.agent()),
                outer.dependencies().delegatedBy(caller.agent().name()));
        return switch (agent.run(input, this)) {
            case Outcome.Completed _ ->
                messages.stream()
                        .filter(Message.Assistant.class::isInstance)
                        .map(Message::text)
                        .filter(text -> !text.isEmpty())
                        .collect(Collectors.joining("\n\n"));
            case Outcome.Paused paused -> {
                var waits = new LinkedHashMap<String, Wait>();
                paused.waits().forEach((step, wait) -> waits.put(steps().full(step), wait));
                throw new Suspension(new Outcome.Paused(waits));
            }
            case Outcome.Failed(RuntimeException failure) when !(failure instanceof FatalFailure) -> throw failure;
            case Outcome ended -> throw new Suspension(ended);
        };
    }

    private static Position start(CompiledAgent compiled, String message, ObjectNode inputs) {
        Agent agent = compiled.agent();
        String text = agent.clean(message);
        try {
            return new Position(
                    compiled.start(agent.initialState(agent.fromChat(text, Inputs.of(agent, inputs))), 1),
                    List.of(new Message.User(text)),
                    agent.name());
        } catch (InvalidInputException e) {
            throw new RunFailure("invalid_input", e.getMessage() + ".");
        }
    }

    private Scope steps() {
        return scope.part(Integer.toString(visit));
    }

    @Override
    public void add(JournalEntry entry) {
        addAll(List.of(entry));
    }

    /** Translates one of the delegate's journal entries into entries of the calling node. */
    private List<JournalEntry> toCallerEntries(JournalEntry entry) {
        return switch (entry) {
            case JournalEntry.MessageAdded added -> relayed(added);
            case JournalEntry.StepRecorded(String name, Step step) ->
                List.of(new JournalEntry.StepRecorded(steps().full(name), step));
            case JournalEntry.ToolReported(ToolRun run, String name) ->
                List.of(new JournalEntry.ToolReported(run, steps().full(name)));
            case JournalEntry.EffectCompleted(String name, String effectKey, JsonNode result) -> {
                caller.effectKeys().add(effectKey);
                yield List.of(new JournalEntry.EffectCompleted(steps().full(name), effectKey, result));
            }
            case JournalEntry.NodeFinished finished -> {
                visit = finished.checkpoint().visit();
                yield List.of(new JournalEntry.StepRecorded(
                        scope.full(POSITION),
                        new Step.Done(Json.tree(new Position(finished.checkpoint(), firstMessages, agentName)))));
            }
            case JournalEntry.BranchFinished branch ->
                List.of(new JournalEntry.StepRecorded(steps().full(branch.name()), branch.step()));
            case JournalEntry.ActionEnded ended ->
                List.of(new JournalEntry.ActionEnded(
                        steps().full(ended.step()),
                        ended.name(),
                        ended.ofApprovedCall(),
                        ended.failed(),
                        ended.result()));
            case JournalEntry.ModelCalled(CallReport call) ->
                List.of(new JournalEntry.ModelCalled(call.in(caller.node())));
            case JournalEntry.CallRecorded recorded -> List.of(recorded);
            // Several delegates may run at once, so their messages are not streamed.
            case JournalEntry.TextStreamed _, JournalEntry.StreamRestarted _, JournalEntry.StateShown _ -> List.of();
        };
    }

    private List<JournalEntry> relayed(JournalEntry.MessageAdded added) {
        var entries = new ArrayList<JournalEntry>();
        if (added.audience() != Audience.RELAYED) {
            entries.add(new JournalEntry.StepRecorded(
                    scope.full("message" + messages.size()), new Step.Done(Json.tree(added.message()))));
            if (added.reasoning() != null)
                entries.add(new JournalEntry.StepRecorded(
                        scope.full(REASONING + messages.size()), new Step.Done(added.reasoning())));
            messages.add(added.message());
        }
        String name = steps().full(added.name());
        entries.add(
                added.audience() == Audience.MODELS
                        ? new JournalEntry.StepRecorded(name, added.step())
                        : new JournalEntry.MessageAdded(
                                caller.node(),
                                new Message.Assistant(
                                        added.message().text(),
                                        List.of(),
                                        added.message().grounds()),
                                Audience.RELAYED,
                                name,
                                added.step(),
                                null));
        return entries;
    }

    @Override
    public synchronized void addAll(List<JournalEntry> entries) {
        scope.journal()
                .addAll(entries.stream()
                        .flatMap(entry -> toCallerEntries(entry).stream())
                        .toList());
    }

    @Override
    public void observe(ModelExchange exchange) {
        scope.journal().observe(exchange.in(caller.node()));
    }

    @Override
    public void commit() {
        scope.journal().commit();
    }

    @Override
    public void awaitPendingCommits() {
        scope.journal().awaitPendingCommits();
    }

    @Override
    public void commitBeforeEffect() {
        scope.journal().commitBeforeEffect();
    }

    @Override
    public Spans spans() {
        return new Spans() {
            @Override
            public Ending effect(String name, String effectKey) {
                return scope.journal().spans().effect(name, effectKey);
            }
        };
    }
}
