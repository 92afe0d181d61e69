package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Origin;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Describes the tools, and reads the arguments of an agent's. */
final class Tools {
    /** An agent's name cannot have a hyphen. */
    static final String OUTCOME = "get-run-outcome";

    static final String RUN_ID = "run_id";

    private static final Input MESSAGE = Input.text("message", "The user's request, whole and in their own words.");
    private static final Input RUN = Input.requiredText(RUN_ID, "The run_id of an earlier result.");

    private Tools() {}

    static ObjectNode list(List<Agent> agents) {
        ObjectNode result = Json.object();
        ArrayNode tools = result.putArray("tools");
        agents.forEach(agent -> tools.add(of(agent)));
        ObjectNode outcome = tool(
                OUTCOME,
                "Tells what has become of a run that was waiting: its result, or what it still waits for."
                        + " It changes nothing, and cannot answer a question.",
                List.of(RUN),
                List.of(RUN_ID));
        outcome.putObject("annotations").put("readOnlyHint", true).put("openWorldHint", false);
        tools.add(outcome);
        return result;
    }

    /** An agent that does not declare {@code message} makes its inputs of it, so a caller may give either. */
    private static ObjectNode of(Agent agent) {
        List<String> required = agent.inputs().stream()
                .filter(input -> input.required() || isMessage(input))
                .map(Input::name)
                .toList();
        List<Input> inputs = agent.inputs().stream()
                .filter(input -> !input.equals(Input.MESSAGE) && !input.equals(Input.MESSAGES))
                .toList();
        ObjectNode tool = tool(
                agent.name(), agent.description(), inputs, required.contains(MESSAGE.name()) ? required : List.of());
        tool.withObject("/inputSchema/properties").putIfAbsent(MESSAGE.name(), MESSAGE.schema());
        return tool;
    }

    private static boolean isMessage(Input input) {
        return input.name().equals(MESSAGE.name());
    }

    private static ObjectNode tool(String name, String description, List<Input> inputs, List<String> required) {
        ObjectNode tool = Json.object().put("name", name).put("description", description);
        ObjectNode schema = tool.putObject("inputSchema").put("type", "object");
        ObjectNode properties = schema.putObject("properties");
        inputs.forEach(input -> properties.set(input.name(), input.schema()));
        if (!required.isEmpty()) schema.set("required", Json.tree(required));
        return tool;
    }

    /**
     * A model writes the arguments. They always go to a new thread, which has no question, so that nothing in them can be
     * taken as an answer.
     */
    static ChatCommand command(Agent agent, JsonField arguments, @Nullable Idempotency idempotency) {
        JsonField message = arguments.get(MESSAGE.name());
        Optional<String> text = message.optionalText();
        ObjectNode inputs = arguments.isGiven() ? arguments.object().deepCopy().without(MESSAGE.name()) : Json.object();
        if (text.isEmpty() && inputs.isEmpty()) throw message.wrong("is required and must not be blank");
        var input = new ChatInput(
                text.<Message>map(Message.User::new).stream().toList(),
                List.of(),
                new ChatInput.Start(Optional.of(agent.name()), agent.name(), Json.object(), inputs),
                ModelOptions.NONE,
                Origin.Kind.IMPLIED,
                null);
        return new ChatCommand(new ChatTarget.Fresh(), input, idempotency);
    }
}
