package dev.holdpoint.agentfile;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.Toolbox;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Offers another agent as a tool. {@code others} may not find it until every file has been read. */
record Delegation(String name, Optional<String> description, Function<String, Optional<Agent>> others)
        implements Toolbox {
    @Override
    public List<ServerTool> tools(Credentials credentials) {
        return List.of(toolFor(others.apply(name).orElseThrow()));
    }

    @Override
    public List<String> knownNames() {
        return List.of(others.apply(name).map(Agent::name).orElse(name));
    }

    private ServerTool toolFor(Agent agent) {
        ObjectNode schema = Json.object().put("type", "object");
        schema.putArray("required").add("message");
        ObjectNode properties = schema.putObject("properties");
        agent.inputs().stream()
                .filter(input -> !input.equals(Input.MESSAGES))
                .forEach(input -> properties.set(input.name(), input.schema()));
        properties.set(
                "message",
                Input.text("message", "The user's request, whole and in their own words.")
                        .schema());
        return new ServerTool(
                "agent",
                new Tool(
                        agent.name(),
                        description.orElse(agent.description()) + " The user sees what it says, so do not repeat that.",
                        schema,
                        null),
                false,
                true,
                new ServerTool.Delegate(agent.name()));
    }
}
