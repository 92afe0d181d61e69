package dev.holdpoint.http.agui;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Message;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.wire.WireJson;
import java.util.Map;
import java.util.Optional;

/**
 * Open questions as interrupts. An empty field is left out, since the official client refuses null.
 *
 * @param refusals why this request's answers to them were not taken
 */
record InterruptJson(String server, Map<Id, RequestException> refusals) {
    /** The call that the question asks approval for, if any. It has the question's id. */
    static Optional<Message.ToolCall> callOf(OutcomeReader.Open open) {
        String tool = Ask.toolOf(open.question().posed());
        JsonNode arguments = open.question().posed().payload().path("arguments");
        return tool.isEmpty()
                ? Optional.empty()
                : Optional.of(new Message.ToolCall(
                        open.id().toString(), tool, arguments.isObject() ? Json.text(arguments) : arguments.asText()));
    }

    ObjectNode of(OutcomeReader.Open open) {
        QuestionRecord question = open.question();
        ObjectNode json = Json.object()
                .put("id", open.id().toString())
                .put(
                        "reason",
                        callOf(open).isPresent()
                                ? "tool_call"
                                : reason(question.posed().form()))
                .put("message", question.posed().prompt());
        callOf(open).ifPresent(call -> json.put("toolCallId", call.id()));
        schema(question).ifPresent(schema -> json.set("responseSchema", schema));
        Long deadline = question.conditions().deadline();
        if (deadline != null) json.put("expiresAt", WireJson.time(deadline));
        ObjectNode metadata = WireJson.question(open.id().thread(), question)
                .put("needs_approver", open.needsApprover())
                .put("may_answer", open.mayAnswer())
                .put("link", WireJson.link(server, open.id()));
        RequestException refusal = refusals.get(open.id());
        if (refusal != null)
            metadata.set("refusal", WireJson.failure(new Failure(refusal.code(), refusal.getMessage())));
        return json.set("metadata", metadata);
    }

    private static String reason(AnswerForm form) {
        return switch (form) {
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _, AnswerForm.AnyMessage _ -> "confirmation";
            case AnswerForm.Choice _, AnswerForm.FreeText _, AnswerForm.Form _ -> "input_required";
        };
    }

    private static Optional<ObjectNode> schema(QuestionRecord question) {
        return switch (question.posed().form()) {
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _ -> Optional.of(approval());
            case AnswerForm.Choice choice -> Optional.of(ofType("string").set("enum", Json.tree(choice.options())));
            case AnswerForm.FreeText _ -> Optional.of(ofType("string"));
            case AnswerForm.Form(ObjectNode schema) -> Optional.of(schema);
            case AnswerForm.AnyMessage _ -> Optional.empty();
        };
    }

    private static ObjectNode approval() {
        ObjectNode schema = ofType("object");
        schema.putObject("properties")
                .<ObjectNode>set("approved", ofType("boolean"))
                .set("comment", ofType("string"));
        schema.putArray("required").add("approved");
        return schema;
    }

    private static ObjectNode ofType(String type) {
        return Json.object().put("type", type);
    }
}
