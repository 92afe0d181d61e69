package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.Content;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.WireJson;
import java.util.List;
import java.util.Optional;

/** A question as the function call of Microsoft's LangGraph adapter, and the items that answer one. */
final class Interrupts {
    static final String FUNCTION = "__hosted_agent_adapter_interrupt__";

    private Interrupts() {}

    static Message.ToolCall call(ThreadId thread, QuestionRecord question) {
        String id = thread.id(question.number()).toString();
        return new Message.ToolCall(
                id,
                FUNCTION,
                Json.text(Json.object().put("interrupt_id", id).set("value", WireJson.payload(question))));
    }

    /** Parses a question's id, with or without a prefix such as {@code mcpr_}, or the id of the question's item. */
    static Optional<Id> questionNamed(String id) {
        return Id.parse(id.substring(id.indexOf('_') + 1))
                .or(() -> Ids.Item.parse(id).map(item -> item.thread().id(item.source())));
    }

    /** The answer in a call's output: a command's {@code resume}, or else the output itself. */
    static JsonNode resumeValue(JsonField output, Id question) {
        JsonNode given = output.json().isArray() ? TextNode.valueOf(Content.textOf(output)) : output.any();
        JsonNode command =
                given.isTextual() ? Json.parse(Text.trim(given.textValue())).orElse(given) : given;
        for (String bypass : List.of("update", "goto")) {
            if (command.hasNonNull(bypass))
                throw Unsupported.at(output, "The command " + bypass + ", which would bypass an approval,");
        }
        if (!command.has("resume")) return given;
        return command.get("resume").optional(question.toString()).orElse(command.get("resume"));
    }
}
