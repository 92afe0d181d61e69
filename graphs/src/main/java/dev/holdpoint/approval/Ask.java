package dev.holdpoint.approval;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A question as the runtime hands it to the engine, with what the operator's rules need to know of it.
 *
 * @param agents the agent that asks, after those that delegated to it
 * @param state the view of the asking agent's state
 * @param argumentsSchema the schema of a tool call's arguments, if they can be edited
 * @param onlyByRule whether the call needs no approval unless a rule demands one
 * @param edit null unless the question is asked for an edit of an earlier one
 */
public record Ask(
        Question.Posed posed,
        List<String> agents,
        ObjectNode state,
        @Nullable ObjectNode argumentsSchema,
        boolean onlyByRule,
        @Nullable Edit edit) {
    /**
     * The origin of an edited request.
     *
     * @param question the number of the question that was edited
     * @param asEdited whether the request is just what the editor made it, so that their yes may count for it
     */
    public record Edit(int question, boolean asEdited) {}

    public Ask(Question.Posed posed, List<String> agents, ObjectNode state) {
        this(posed, agents, state, null, false, null);
    }

    public Ask ofToolCall(@Nullable ObjectNode schema, boolean needsRule) {
        return new Ask(posed, agents, state, schema, needsRule, edit);
    }

    public Ask after(@Nullable Edit made) {
        return new Ask(posed, agents, state, argumentsSchema, onlyByRule, made);
    }

    public List<String> delegators() {
        return agents.subList(0, agents.size() - 1);
    }

    /** The name of the tool that the question is about, or an empty string. */
    public static String toolOf(Question.Posed posed) {
        return Question.plainType(posed.type()).equals(ToolRun.APPROVAL)
                ? posed.payload().path("name").asText("")
                : "";
    }

    /** The arguments of the question's tool call. Empty if they are not a JSON object, which a lenient tool may still read. */
    public static Optional<ObjectNode> argumentsOf(Question.Posed posed) {
        JsonNode given = posed.payload().path("arguments");
        if (given instanceof ObjectNode arguments && !toolOf(posed).isEmpty()) return Optional.of(arguments);
        if (toolOf(posed).isEmpty() || given.asText("").isBlank()) return Optional.of(Json.object());
        return Json.parse(given.asText()).filter(JsonNode::isObject).map(ObjectNode.class::cast);
    }

    public Subject subject(String owner) {
        return new Subject(
                agents.getLast(),
                Question.plainType(posed.type()),
                toolOf(posed),
                argumentsOf(posed).orElseGet(Json::object),
                posed.payload(),
                state,
                owner);
    }
}
