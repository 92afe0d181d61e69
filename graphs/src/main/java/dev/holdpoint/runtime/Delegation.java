package dev.holdpoint.runtime;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Another agent's run inside one step of ours. Its checkpoint and its steps are recorded among our own. */
final class Delegation implements Journal {
    private static final String POSITION = "position";
    private static final String REASONING = "reasoning";
    private static final int DEEPEST = 8;

    private final Visit.Whole caller;
    private final Scope scope;
    private final String key;
    private int visit;
    private String agentName = "";

    /** The checkpoint has no steps. They are kept apart, under its visit's number, where answers are put too. Format 1 names no agent. */
    record Position(
            Checkpoint checkpoint,
            List<Message> messages,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            String agent) {}

    private final List<Message> messages = new ArrayList<>();

    Delegation(Visit.Whole caller, Scope scope, String key) {
        this.caller = caller;
        this.scope = scope;
        this.key = key;
    }

    String run(String name, String message, ObjectNode inputs) {
        PassInput outer = caller.input();
        if (outer.runId().chars().filter(c -> c == '/').count() >= DEEPEST)
            throw new RunFailure("agent_error", "Agents delegate more than " + DEEPEST + " deep.");
        CompiledAgent agent = outer.surroundings()
                .agents()
                .apply(name)
                .orElseThrow(() -> new RunFailure("agent_error", "There is no agent " + name + "."));
        Position position = scope.get(POSITION) instanceof Step.Done(JsonNode stored)
                ? Json.convert(stored, Position.class)
                : start(agent, message, inputs);
        agentName = agent.name();
        if (scope.get(POSITION) == null) scope.record(POSITION, new Step.Done(Json.tree(position)));
        Checkpoint at = position.checkpoint();
        agent.misfit(at).ifPresent(reason -> {
            throw new RunFailure("agent_changed", "This version of " + name + " cannot go on: " + reason + ".");
        });
        visit = at.visit();
        messages.addAll(position.messages());
        for (int i = messages.size(); scope.get("message" + i) instanceof Step.Done(JsonNode stored); i++)
            messages.add(Json.convert(stored, Message.class));
        var reasoning = new Reasoning();
        for (int i = 0; i < messages.size(); i++) {
            if (scope.get(REASONING + i) instanceof Step.Done(JsonNode saved)) reasoning.put(messages.get(i), saved);
        }
        var input = new PassInput(
                outer.runId() + "/" + key,
                new Checkpoint(at.values(), at.next(), at.visit(), at.messagesSeen(), steps().own()),
                List.copyOf(messages),
                reasoning,
                ModelOptions.NONE,
                outer.surroundings().models().apply(agent.agent()),
                outer.surroundings());
        return switch (agent.run(input, this)) {
            case Outcome.Completed _ ->
                messages.stream()
                        .filter(Message.Assistant.class::isInstance)
                        .map(Message::text)
                        .filter(text -> !text.isEmpty())
                        .collect(Collectors.joining("\n\n"));
            case Outcome.Paused paused -> {
                var questions = new LinkedHashMap<String, Question.Posed>();
                paused.questions().forEach((step, posed) -> questions.put(steps().full(step), posed));
                throw new Halt(new Outcome.Paused(questions));
            }
            case Outcome.Failed(RuntimeException failure) when !(failure instanceof FatalFailure) -> throw failure;
            case Outcome ended -> throw new Halt(ended);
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
    public void add(Fact fact) {
        addAll(List.of(fact));
    }

    /** What one of the other agent's facts is among our own. */
    private List<Fact> outward(Fact fact) {
        return switch (fact) {
            case Fact.Said said -> relayed(said);
            case Fact.Recorded(String name, Step step) -> List.of(new Fact.Recorded(steps().full(name), step));
            case Fact.Reported(ToolRun run, String name) -> List.of(new Fact.Reported(run, steps().full(name)));
            case Fact.Performed(String name, String effectKey, JsonNode result) -> {
                caller.effectKeys().add(effectKey);
                yield List.of(new Fact.Performed(steps().full(name), effectKey, result));
            }
            case Fact.Finished finished -> {
                visit = finished.checkpoint().visit();
                yield List.of(new Fact.Recorded(
                        scope.full(POSITION),
                        new Step.Done(
                                Json.tree(new Position(finished.checkpoint(), List.copyOf(messages), agentName)))));
            }
            case Fact.BranchFinished branch -> List.of(new Fact.Recorded(steps().full(branch.name()), branch.step()));
            case Fact.Spent(CallReport call) -> List.of(new Fact.Spent(call.in(caller.node())));
            // Several agents may be speaking at once, so their messages arrive whole.
            case Fact.Streamed _, Fact.Restarted _ -> List.of();
        };
    }

    private List<Fact> relayed(Fact.Said said) {
        var facts = new ArrayList<Fact>();
        if (said.hearers() != Fact.Hearers.PEOPLE) {
            facts.add(new Fact.Recorded(
                    scope.full("message" + messages.size()), new Step.Done(Json.tree(said.message()))));
            if (said.reasoning() != null)
                facts.add(new Fact.Recorded(scope.full(REASONING + messages.size()), new Step.Done(said.reasoning())));
            messages.add(said.message());
        }
        String name = steps().full(said.name());
        facts.add(
                said.hearers() == Fact.Hearers.MODELS
                        ? new Fact.Recorded(name, said.step())
                        : new Fact.Said(
                                caller.node(),
                                new Message.Assistant(
                                        said.message().text(),
                                        List.of(),
                                        said.message().grounds()),
                                Fact.Hearers.PEOPLE,
                                name,
                                said.step(),
                                null));
        return facts;
    }

    @Override
    public synchronized void addAll(List<Fact> facts) {
        scope.journal()
                .addAll(facts.stream().flatMap(fact -> outward(fact).stream()).toList());
    }

    @Override
    public void commit() {
        scope.journal().commit();
    }

    @Override
    public void commitWhatIsOwed() {
        scope.journal().commitWhatIsOwed();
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
