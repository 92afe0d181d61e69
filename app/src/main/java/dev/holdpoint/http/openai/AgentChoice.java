package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.Field;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.Agents;
import dev.holdpoint.run.Said;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.runtime.CompiledAgent;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the agent that a request names. Clients must send some model's name, so one that is not ours names none. */
public record AgentChoice(Agents agents, String fallback) {
    public Said.Start start(Field body, ObjectNode metadata) {
        Optional<String> named = Stream.of(
                        nameIn(body.get("agent_reference")), nameIn(body.get("agent")), body.get("model"))
                .flatMap(field -> agentNamedBy(field).stream())
                .findFirst();
        return new Said.Start(
                named,
                fallback,
                metadata,
                body.get("structured_inputs").optional().map(Field::object).orElseGet(Json::object));
    }

    /** A reference is an object with a name, or just the name. */
    public static Field nameIn(Field reference) {
        return reference.json().isTextual() ? reference : reference.get("name");
    }

    private Optional<String> agentNamedBy(Field field) {
        return field.optionalText().flatMap(name -> {
            Optional<CompiledAgent> found = agents.find(name);
            if (found.isEmpty()) {
                agents.nearMiss(name).ifPresent(meant -> {
                    throw new Refusal(
                            Refusal.Kind.NOT_FOUND,
                            "model_not_found",
                            field.path(),
                            "There is no agent \"" + Text.shorten(name, 80) + "\". Did you mean " + meant.name() + "?");
                });
            }
            return found.map(CompiledAgent::name);
        });
    }
}
