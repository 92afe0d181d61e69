package dev.holdpoint.foundry;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RunStatus;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The OpenAPI document for Foundry's tool. It is read by a model, so it is flat: no references and no alternatives. */
public final class ToolDocument {
    private static final int WAIT_SECONDS = 25;

    private ToolDocument() {}

    /** With {@code byKey}, Foundry sends its connection's {@code api-key}. */
    public static ObjectNode of(List<Agent> agents, String url, boolean byKey) {
        ObjectNode document = Json.object().put("openapi", "3.0.3");
        document.putObject("info")
                .put("title", "Holdpoint")
                .put("version", "1")
                .put("description", "Runs agents that can stop to ask a person.");
        document.putArray("servers").addObject().put("url", url);
        body(
                        operation(document, "/runs", "post", "start_run", "Start an agent on the user's request."),
                        List.of("graph_id", "input"))
                .setAll(startFields(agents));
        operation(
                document,
                "/runs/{run_id}/state",
                "get",
                "get_run_state",
                "Read a run. Call it again for as long as status is running.");
        ObjectNode answer = body(
                operation(
                        document,
                        "/runs/{run_id}/resume",
                        "post",
                        "resume_run",
                        "Give an interrupted run the user's answer. Never answer for the user."),
                List.of("resume_value"));
        answer.set("resume_value", text("The user's own words, unchanged."));
        answer.set("question_id", text("The question_id of the question that the user was shown."));
        if (byKey) {
            document.putObject("components")
                    .putObject("securitySchemes")
                    .putObject("apiKey")
                    .put("type", "apiKey")
                    .put("in", "header")
                    .put("name", "api-key");
            document.putArray("security").addObject().putArray("apiKey");
        }
        return document;
    }

    private static ObjectNode startFields(List<Agent> agents) {
        ObjectNode fields = Json.object();
        fields.set(
                "graph_id",
                text(agents.stream()
                                .map(agent -> agent.name() + ": " + agent.description())
                                .collect(Collectors.joining(" ")))
                        .set("enum", Json.tree(agents.stream().map(Agent::name).toList())));
        ObjectNode inputs = fields.putObject("input")
                .put("type", "object")
                .put(
                        "description",
                        agents.stream()
                                .map(agent -> agent.name() + " takes "
                                        + inputsOf(agent).map(Input::name).collect(Collectors.joining(", ")) + ".")
                                .collect(Collectors.joining(" ")))
                .putObject("properties");
        agents.stream()
                .flatMap(ToolDocument::inputsOf)
                .forEach(input -> inputs.putIfAbsent(input.name(), input.schema()));
        return fields;
    }

    private static Stream<Input> inputsOf(Agent agent) {
        return agent.inputs().stream().filter(input -> !input.equals(Input.MESSAGES));
    }

    private static ObjectNode operation(
            ObjectNode document, String path, String method, String id, String description) {
        ObjectNode operation = document.withObjectProperty("paths")
                .putObject(path)
                .putObject(method)
                .put("operationId", id)
                .put("summary", description)
                .put("description", description);
        ArrayNode parameters = operation.putArray("parameters");
        if (path.contains("{"))
            parameters
                    .addObject()
                    .put("name", "run_id")
                    .put("in", "path")
                    .put("required", true)
                    .set("schema", text("As start_run gave it."));
        parameters
                .addObject()
                .put("name", "wait")
                .put("in", "query")
                .put("required", true)
                .put("description", "Seconds to wait for the run to stop. Send " + WAIT_SECONDS + ".")
                .putObject("schema")
                .put("type", "integer")
                .put("default", WAIT_SECONDS);
        ObjectNode state =
                properties(operation.putObject("responses").putObject("200").put("description", "The run."));
        state.set("run_id", text("The run."));
        state.set(
                "status",
                text("interrupted means that it waits for the user, and waiting for a time or an event.")
                        .set("enum", Json.tree(RunStatus.values())));
        state.set("output", text("What the agent has said."));
        state.set("question_id", text("The open question.").put("nullable", true));
        state.putObject("questions")
                .put("type", "array")
                .put("description", "Show each one's prompt and options to the user.")
                .putObject("items")
                .put("type", "object");
        state.putObject("interrupt_payload").put("type", "object").put("nullable", true);
        state.putObject("error").put("type", "object").put("nullable", true);
        return operation;
    }

    private static ObjectNode body(ObjectNode operation, List<String> required) {
        ObjectNode properties = properties(operation.putObject("requestBody").put("required", true));
        operation.withObject("/requestBody/content/application~1json/schema").set("required", Json.tree(required));
        return properties;
    }

    private static ObjectNode properties(ObjectNode holder) {
        return holder.putObject("content")
                .putObject("application/json")
                .putObject("schema")
                .put("type", "object")
                .putObject("properties");
    }

    private static ObjectNode text(String description) {
        return Json.object().put("type", "string").put("description", description);
    }
}
