package dev.holdpoint.http.agui;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.http.AnswerFields;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** Decodes the {@code resume} list into answers, and questions to give up. */
final class ResumeDecoder {
    private static final int MAX_ENTRIES = 256;
    /** Fits no form but that of any message. */
    private static final JsonNode NOTHING = TextNode.valueOf("");

    /**
     * The entries.
     *
     * @param known the questions of {@code answers} and {@code givenUp}, which are all of one thread
     * @param unknown the ids that could be a question's, but are of none that the caller can see
     */
    record Resume(List<Answer> answers, List<Id> givenUp, List<Id> known, List<Id> unknown) {}

    private ResumeDecoder() {}

    static Resume decode(JsonField list, Function<Id, Optional<QuestionRecord>> questions, Consumer<String> warnings) {
        if (list.items().size() > MAX_ENTRIES) throw list.wrong("has over " + MAX_ENTRIES + " entries");
        var resume = new Resume(new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        for (JsonField entry : list.items()) {
            JsonField name = entry.get("interruptId");
            Optional<Id> id = Id.parse(name.text());
            String status = entry.get("status").text();
            if (!status.equals("resolved") && !status.equals("cancelled"))
                throw entry.get("status").wrong("must be resolved or cancelled");
            Optional<QuestionRecord> question = id.flatMap(questions);
            if (id.isEmpty() || question.isEmpty()) {
                warnings.accept(name.path() + " names no interrupt, and was ignored.");
                id.ifPresent(resume.unknown()::add);
                continue;
            }
            if (resume.known().contains(id.get())) throw name.wrong("names the same interrupt as an earlier entry");
            resume.known().add(id.get());
            if (!resume.known().getFirst().thread().equals(id.get().thread()))
                throw name.wrong("is of another thread than an earlier entry");
            if (status.equals("cancelled")) resume.givenUp().add(id.get());
            else resume.answers().add(answer(id.get(), question.get().posed().form(), entry.get("payload")));
        }
        return resume;
    }

    private static Answer answer(Id id, AnswerForm form, JsonField payload) {
        if (!payload.json().isObject()) return new Answer(id, payload.isGiven() ? payload.json() : NOTHING);
        return switch (form) {
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _ -> approval(id, payload);
            case AnswerForm.Choice _, AnswerForm.FreeText _ ->
                new Answer(id, payload.json().optional("answer").orElse(NOTHING));
            case AnswerForm.AnyMessage _ -> new Answer(id, NOTHING);
            case AnswerForm.Form _ -> new Answer(id, payload.json());
        };
    }

    /** An object without {@code approved} is no answer. Read as an update of the state, {@code {"accept": false}} would be a yes. */
    private static Answer approval(Id id, JsonField payload) {
        if (!payload.get("approved").isGiven()
                || !payload.get("approved").json().isValueNode()) return new Answer(id, NOTHING);
        ObjectNode fields = payload.object().deepCopy();
        // AG-UI's own examples call the edited arguments editedArgs.
        if (fields.has("editedArgs") && !fields.has("arguments")) fields.set("arguments", fields.remove("editedArgs"));
        if (BooleanNode.TRUE.equals(fields.get("approved"))
                && fields.path("update").isObject()) fields.set("approved", fields.remove("update"));
        return AnswerFields.read(new JsonField(payload.path(), fields), "approved", id);
    }
}
