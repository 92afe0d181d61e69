package dev.holdpoint.http.questions;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.QuestionContext;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.WireJson;

/** Writes the JSON of a question's context. */
final class ContextJson {
    private ContextJson() {}

    static ObjectNode of(QuestionContext context) {
        QuestionService.Found found = context.found();
        ThreadId thread = found.id().thread();
        ObjectNode json = Json.object()
                .put("question_id", found.id().toString())
                .put("run_id", thread.id(found.question().run()).toString())
                .put("agent", found.question().agent())
                .put("owner", WireJson.owner(found.owner()))
                .put("requester", found.requester())
                .put("end_user", WireJson.endUser(found.owner()))
                .put("started_by", context.startedBy().isEmpty() ? null : context.startedBy())
                .set("metadata", found.metadata().values());
        ArrayNode messages = json.putArray("messages");
        context.messages().forEach(message -> messages.add(message(message)));
        ArrayNode steps = json.putArray("steps");
        context.nodes().forEach(node -> steps.add(step(node)));
        ArrayNode calls = json.putArray("tool_calls");
        context.toolRuns().forEach(run -> calls.add(WireJson.toolRun(run)));
        ArrayNode earlier = json.putArray("earlier_questions");
        // Their payloads, votes and comments stay with those who may see the questions themselves.
        context.earlier()
                .forEach(question -> earlier.add(WireJson.question(thread, question)
                        .retain("id", "type", "prompt", "status", "answer", "answered_by", "settled_at")));
        return json;
    }

    private static ObjectNode message(Message message) {
        ObjectNode json = Json.object().put("role", role(message)).put("content", message.text());
        if (message instanceof Message.User user)
            user.images().forEach(image -> json.withArrayProperty("images").add(image.url()));
        if (!message.toolCalls().isEmpty()) json.set("tool_calls", Json.tree(message.toolCalls()));
        return json;
    }

    private static String role(Message message) {
        return switch (message) {
            case Message.User _ -> "user";
            case Message.Assistant _ -> "assistant";
            case Message.Instruction _, Message.Summary _ -> "system";
            case Message.ToolResult _ -> "tool";
        };
    }

    private static ObjectNode step(QuestionContext.FinishedNode node) {
        ObjectNode json = Json.object().put("node", node.name()).put("finished_at", WireJson.time(node.at()));
        ArrayNode effects = json.putArray("effects");
        node.effects()
                .forEach((key, result) -> effects.addObject().put("key", key).set("result", result));
        return json;
    }
}
