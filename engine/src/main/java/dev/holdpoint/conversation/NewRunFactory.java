package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.transition.CallerTransitions;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;

/** Works out the run that a chat message starts. */
record NewRunFactory(AgentRegistry agents) {

    CallerTransitions.NewRun of(ChatInput input, ChatHistory history) {
        CompiledAgent compiled = agents.require(
                input.start().agent().or(history::agent).orElse(input.start().fallback()));
        Agent agent = compiled.agent();
        List<PastCall> calls = input.pastCalls().stream()
                .map(call -> call.mapArguments(agent::clean))
                .toList();
        List<Message> messages = history.withoutReplayed(input.messages(), calls).stream()
                .map(message -> message.mapText(agent::clean))
                .toList();
        requireCalls(history, messages);
        String instructions = input.options().instructions();
        ModelOptions options =
                input.options().withInstructions(instructions == null ? null : agent.clean(instructions));
        ObjectNode metadata = Json.object()
                .<ObjectNode>setAll(history.metadata())
                .setAll(input.start().metadata());
        ObjectNode structured = input.start().inputs();
        return TurnAdmission.checkingInput(name -> structured.has(name) ? "structured_inputs." + name : "input", () -> {
            Inputs inputs = inputs(agent, input, history);
            boolean onlyInputs = Text.isBlank(history.latestUserText(input))
                    && messages.stream().allMatch(message -> message.text().isEmpty())
                    && !structured.isEmpty();
            return new CallerTransitions.NewRun(
                    compiled,
                    agent.initialState(inputs),
                    onlyInputs ? agent.toChat(inputs) : messages,
                    options,
                    Metadata.of(metadata, agent),
                    null);
        });
    }

    private static Inputs inputs(Agent agent, ChatInput input, ChatHistory history) {
        Inputs outranking = Inputs.of(agent, input.start().inputs());
        Inputs given = Inputs.of(agent, history.metadata())
                .overriddenBy(Inputs.of(agent, input.start().metadata()))
                .overriddenBy(outranking);
        String text = history.latestUserText(input);
        if (Text.isBlank(text) && !input.start().inputs().isEmpty()) return given;
        return declaredInputsIn(text, agent)
                .map(json -> given.overriddenBy(Inputs.of(agent, json)))
                .orElseGet(() -> agent.fromChat(agent.clean(text), given))
                .overriddenBy(outranking);
    }

    /** JSON that merely shares a key with the inputs, such as a pasted error or a file to review, stays text. */
    private static Optional<JsonNode> declaredInputsIn(String text, Agent agent) {
        String trimmed = Text.trim(text);
        if (!agent.takesInputsAsText() || !trimmed.startsWith("{")) return Optional.empty();
        List<String> declared = agent.inputs().stream().map(Input::name).toList();
        List<String> required =
                agent.inputs().stream().filter(Input::required).map(Input::name).toList();
        return Json.parse(trimmed)
                .filter(json -> required.isEmpty()
                        ? !json.isEmpty()
                                && json.propertyStream().allMatch(member -> declared.contains(member.getKey()))
                        : required.stream().allMatch(json::hasNonNull));
    }

    private static void requireCalls(ChatHistory history, List<Message> messages) {
        if (messages.stream().noneMatch(Message.ToolResult.class::isInstance)) return;
        var calls = new HashSet<String>();
        history.messages().forEach(stored -> stored.message().toolCalls().forEach(call -> calls.add(call.id())));
        for (Message message : messages) {
            message.toolCalls().forEach(call -> calls.add(call.id()));
            if (message instanceof Message.ToolResult result && !calls.contains(result.callId())) {
                throw RequestException.invalid(
                        "input",
                        "No function call or question has the id \"" + Text.shorten(result.callId(), 80) + "\".");
            }
        }
    }
}
