package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.AnswerFields;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * A person's replies to elicitations, decoded.
 *
 * @param dismissed the questions whose dialogs were closed with no reply, which stay open
 */
record Replies(List<Answer> answers, List<Id> givenUp, List<Id> dismissed) {
    static final String DISMISSED = "The dialog was closed without an answer.";

    /** {@code results} has an elicitation's result for each question. */
    static Replies decode(EngineApi services, Caller caller, Map<Id, JsonField> results) {
        var replies = new Replies(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        results.forEach((id, result) -> replies.add(
                id, services.questions().get(caller, id).question().posed().form(), result));
        return replies;
    }

    private void add(Id question, AnswerForm form, JsonField result) {
        switch (result.get("action").text()) {
            case "accept" -> answers.add(answer(question, form, result.get("content")));
            case "decline" -> {
                if (isYesOrNo(form)) answers.add(new Answer(question, BooleanNode.FALSE));
                else givenUp.add(question);
            }
            case "cancel" -> dismissed.add(question);
            default -> throw result.get("action").wrong("must be accept, decline or cancel");
        }
    }

    /** {@code accept} only means that the form was sent. Its content is the answer. */
    private static Answer answer(Id question, AnswerForm form, JsonField content) {
        return switch (form) {
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _ -> approval(question, content);
            case AnswerForm.Choice _, AnswerForm.FreeText _ ->
                new Answer(question, scalar(content.get(ElicitationEncoder.ANSWER)));
            case AnswerForm.AnyMessage _ -> new Answer(question, TextNode.valueOf("Go on."));
            case AnswerForm.Form _ -> new Answer(question, content.isGiven() ? content.object() : Json.object());
        };
    }

    /** Read as on every other route, so that a yes which comes with an edit cannot approve the unedited call. */
    private static Answer approval(Id question, JsonField content) {
        ObjectNode fields = content.isGiven() ? content.object().deepCopy() : Json.object();
        fields.set(ElicitationEncoder.APPROVED, scalar(content.get(ElicitationEncoder.APPROVED)));
        return AnswerFields.read(new JsonField(content.path(), fields), ElicitationEncoder.APPROVED, question);
    }

    /** An object would be read as an update of a plain graph's state, which also approves. */
    private static JsonNode scalar(JsonField field) {
        return field.json().isValueNode() ? field.json() : NullNode.getInstance();
    }

    private static boolean isYesOrNo(AnswerForm form) {
        return form instanceof AnswerForm.YesNo || form instanceof AnswerForm.YesNoOrUpdate;
    }

    /** Returns why any of the replies was not taken. One to a settled question changes nothing, and is not refused. */
    Map<Id, RequestException> apply(EngineApi services, Caller caller) {
        return answers.isEmpty() && givenUp.isEmpty()
                ? Map.of()
                : services.resumes().resume(caller, answers, givenUp).refusals();
    }
}
