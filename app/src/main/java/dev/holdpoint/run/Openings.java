package dev.holdpoint.run;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.transition.Turns;
import dev.holdpoint.runtime.CompiledAgent;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;

/** Works out the run that a chat message starts. */
record Openings(Agents agents) {

    Turns.Opening of(Said said, Past past) {
        CompiledAgent compiled = agents.require(
                said.start().agent().or(past::agent).orElse(said.start().fallback()));
        Agent agent = compiled.agent();
        List<Message> messages = past.notYetHeld(said.messages()).stream()
                .map(message -> message.mapText(agent::clean))
                .toList();
        requireCalls(past, messages);
        String instructions = said.options().instructions();
        ModelOptions options = said.options().withInstructions(instructions == null ? null : agent.clean(instructions));
        ObjectNode structured = said.start().inputs();
        return Intake.checkingInput(name -> structured.has(name) ? "structured_inputs." + name : "input", () -> {
            Inputs inputs = inputs(agent, said, past);
            boolean onlyInputs = Text.isBlank(past.heard(said))
                    && messages.stream().allMatch(message -> message.text().isEmpty())
                    && !structured.isEmpty();
            return new Turns.Opening(
                    compiled, agent.initialState(inputs), onlyInputs ? agent.toChat(inputs) : messages, options);
        });
    }

    private static Inputs inputs(Agent agent, Said said, Past past) {
        Inputs outranking = Inputs.of(agent, said.start().inputs());
        Inputs given = Inputs.of(agent, past.metadata())
                .overriddenBy(Inputs.of(agent, said.start().metadata()))
                .overriddenBy(outranking);
        String text = past.heard(said);
        if (Text.isBlank(text) && !said.start().inputs().isEmpty()) return given;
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

    private static void requireCalls(Past past, List<Message> messages) {
        var calls = new HashSet<String>();
        past.messages().forEach(stored -> stored.message().toolCalls().forEach(call -> calls.add(call.id())));
        for (Message message : messages) {
            message.toolCalls().forEach(call -> calls.add(call.id()));
            if (message instanceof Message.ToolResult result && !calls.contains(result.callId())) {
                throw Refusal.invalid(
                        "input",
                        "No function call or question has the id \"" + Text.shorten(result.callId(), 80) + "\".");
            }
        }
    }
}
