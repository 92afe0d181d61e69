package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.RequestException;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Finds the agent that a request names. Clients must always send a model name, so an unknown name selects no agent,
 * unless it looks like a typo.
 */
public record AgentChoice(AgentRegistry agents, String fallback) {
    public ChatInput.Start start(JsonField body, ObjectNode metadata) {
        Optional<String> named = Stream.of(
                        nameIn(body.get("agent_reference")), nameIn(body.get("agent")), body.get("model"))
                .flatMap(field -> agentNamedBy(field).stream())
                .findFirst();
        return new ChatInput.Start(
                named,
                fallback,
                metadata,
                body.get("structured_inputs").optional().map(JsonField::object).orElseGet(Json::object));
    }

    /** A reference is an object with a name, or just the name. */
    public static JsonField nameIn(JsonField reference) {
        return reference.json().isTextual() ? reference : reference.get("name");
    }

    private Optional<String> agentNamedBy(JsonField field) {
        return field.optionalText().flatMap(name -> {
            Optional<Agent> found = agents.definition(name);
            if (found.isEmpty()) {
                agents.nearMiss(name).ifPresent(meant -> {
                    throw new RequestException(
                            RequestException.Kind.NOT_FOUND,
                            "model_not_found",
                            field.path(),
                            "There is no agent \"" + Text.shorten(name, 80) + "\". Did you mean " + meant + "?");
                });
            }
            return found.map(Agent::name);
        });
    }
}
