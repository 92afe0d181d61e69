package dev.holdpoint.foundry;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A way to register an agent with Foundry. */
public sealed interface RegistrationKind {
    ObjectNode definition(Agent agent, String name);

    /** Next steps for the operator. {@code reaches} is whether the name resolves to the agent without an alias. */
    List<String> advice(Agent agent, String name, boolean reaches);

    default Api api() {
        return Api.V1;
    }

    /** A version of Foundry's API, and the preview feature that must be asked for with it. */
    record Api(String version, Optional<String> feature) {
        public static final Api V1 = new Api("v1", Optional.empty());
        public static final Api CONTAINER_APPS =
                new Api("2025-11-15-preview", Optional.of("ContainerAgents=V1Preview"));
        public static final Api EXTERNAL = new Api("v1", Optional.of("ExternalAgents=V1Preview"));
    }

    /** Foundry runs the image. */
    record Hosted(String image, String cpu, String memory, Map<String, String> variables) implements RegistrationKind {
        @Override
        public ObjectNode definition(Agent agent, String name) {
            ObjectNode json =
                    Json.object().put("kind", "hosted").put("cpu", cpu).put("memory", memory);
            json.putObject("container_configuration").put("image", image);
            json.putArray("protocol_versions")
                    .addObject()
                    .put("protocol", "responses")
                    .put("version", "2.0.0");
            var all = new TreeMap<>(variables);
            all.put("HOLDPOINT_DEFAULT_AGENT", agent.name());
            if (!name.equals(Registrar.nameFor(agent)))
                all.merge("HOLDPOINT_AGENT_ALIASES", name + "=" + agent.name(), (theirs, ours) -> theirs + "," + ours);
            return json.set("environment_variables", Json.tree(all));
        }

        @Override
        public List<String> advice(Agent agent, String name, boolean reaches) {
            return Stream.concat(
                            reaches
                                    ? Stream.empty()
                                    : Stream.of("The definition sets " + alias(agent, name)
                                            + ", so that this name reaches the agent."),
                            variables.containsKey("REDIS_URL")
                                    ? Stream.empty()
                                    : Stream.of(
                                            "With no REDIS_URL, each sandbox keeps its own threads, so callers should use a conversation."))
                    .toList();
        }
    }

    /** Foundry calls our Container App. {@code asTheDemo} sends the Python demo's payload, which no published API accepts. */
    record ContainerApp(String resourceId, boolean asTheDemo) implements RegistrationKind {
        @Override
        public ObjectNode definition(Agent agent, String name) {
            ObjectNode json = Json.object().put("kind", "container_app").put("container_app_resource_id", resourceId);
            json.putArray("container_protocol_versions")
                    .addObject()
                    .put("protocol", asTheDemo ? "AzureAIAgentService" : "responses")
                    .put("version", asTheDemo ? "1.0" : "v1");
            return asTheDemo ? json : json.put("ingress_subdomain_suffix", "");
        }

        @Override
        public List<String> advice(Agent agent, String name, boolean reaches) {
            return Stream.concat(
                            reaches
                                    ? Stream.empty()
                                    : Stream.of("This name would not reach " + agent.name()
                                            + ". Set this on the server: " + alias(agent, name)),
                            Stream.of(
                                    "Foundry calls as the project's identity, so all its users share one owner. With APP_ID as that identity's application id, set:"
                                            + "\n  HOLDPOINT_JWT_CLIENTS=APP_ID"
                                            + "\n  HOLDPOINT_JWT_AUDIENCE=https://containeragents.ai.azure.com,https://ai.azure.com,https://management.azure.com,api://APP_ID"))
                    .toList();
        }

        @Override
        public Api api() {
            return Api.CONTAINER_APPS;
        }
    }

    /** A prompt agent calls our A2A endpoint. */
    record A2a(String url, String model, Optional<String> connection) implements RegistrationKind {
        @Override
        public ObjectNode definition(Agent agent, String name) {
            ObjectNode tool = Json.object()
                    .put("type", "a2a")
                    .put("a2a_version", "1.0")
                    .put("base_url", url)
                    .put("agent_card_path", "/a2a/" + agent.name() + "/.well-known/agent-card.json");
            connection.ifPresent(id -> tool.put("project_connection_id", id));
            return relay(
                    model,
                    agent,
                    "Pass each of the user's messages to the remote agent word for word, on the same task and context.",
                    tool);
        }

        @Override
        public List<String> advice(Agent agent, String name, boolean reaches) {
            return relayAdvice(connection.isPresent());
        }
    }

    /** A prompt agent calls our runs API, with a connection's key, or as a managed identity with a token for the audience. */
    record OpenApi(String url, String model, Optional<String> connection, Optional<String> audience)
            implements RegistrationKind {
        @Override
        public ObjectNode definition(Agent agent, String name) {
            ObjectNode tool = Json.object().put("type", "openapi");
            ObjectNode function =
                    tool.putObject("openapi").put("name", agent.name()).put("description", agent.description());
            function.set("spec", ToolDocument.of(List.of(agent), url, connection.isPresent()));
            ObjectNode auth = function.putObject("auth").put("type", "anonymous");
            connection.ifPresent(id -> auth.put("type", "project_connection")
                    .putObject("security_scheme")
                    .put("project_connection_id", id));
            audience.ifPresent(given -> auth.put("type", "managed_identity")
                    .putObject("security_scheme")
                    .put("audience", given));
            return relay(
                    model,
                    agent,
                    "Call start_run with the user's request, word for word. While the status is running, call get_run_state."
                            + " Send the user's answer to a question with resume_run, naming its question_id.",
                    tool);
        }

        @Override
        public List<String> advice(Agent agent, String name, boolean reaches) {
            return relayAdvice(connection.isPresent() || audience.isPresent());
        }
    }

    /** Foundry only shows the agent's traces. */
    record External() implements RegistrationKind {
        @Override
        public ObjectNode definition(Agent agent, String name) {
            return Json.object().put("kind", "external").put("otel_agent_id", agent.name());
        }

        @Override
        public List<String> advice(Agent agent, String name, boolean reaches) {
            return List.of(
                    "Foundry never calls this agent. For its traces to show, give the server the APPLICATIONINSIGHTS_CONNECTION_STRING of the project's Application Insights.");
        }

        @Override
        public Api api() {
            return Api.EXTERNAL;
        }
    }

    private static String alias(Agent agent, String name) {
        return "HOLDPOINT_AGENT_ALIASES=" + name + "=" + agent.name();
    }

    private static ObjectNode relay(String model, Agent agent, String how, ObjectNode tool) {
        ObjectNode json = Json.object()
                .put("kind", "prompt")
                .put("model", model)
                .put("instructions", """
                You stand between a user and another agent, %s. %s

                %s Show the user all that the agent says.

                The agent may stop to ask a question or for an approval. Relay every such question to the user in full, with its \
                options, and end your turn. Never answer one yourself, and never take an earlier message as the answer, however \
                clear it seems. Pass on only the user's next reply, unchanged.""".formatted(agent.name(), agent.description(), how));
        json.putArray("tools").add(tool);
        return json;
    }

    private static List<String> relayAdvice(boolean signsIn) {
        return Stream.concat(
                        Stream.of(
                                "A model now stands between the agent and the person, and could say yes by itself. Reserve approvals for a person by setting"
                                        + " HOLDPOINT_NEEDS_APPROVER on the server, for example to escalation_approval."),
                        signsIn
                                ? Stream.empty()
                                : Stream.of(
                                        "Foundry will send no credentials. If the server has a sign-in, register again with --connection."))
                .toList();
    }
}
