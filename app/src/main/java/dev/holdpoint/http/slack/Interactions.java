package dev.holdpoint.http.slack;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.channels.SlackButton;
import dev.holdpoint.channels.SlackDialog;
import dev.holdpoint.channels.SlackReplies;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Trace;
import java.util.Optional;

/** Acts on a click or a submitted dialog, as the person who made it. */
record Interactions(QuestionService questions, Members members, SlackReplies replies) {
    /** Returns once an answer is stored, since Slack sends no click twice. The result is the reply's body, if it needs one. */
    Optional<ObjectNode> handle(JsonNode interaction, Trace trace) {
        String type = interaction.path("type").asText();
        if (type.equals("view_submission")) return submit(interaction, trace);
        if (type.equals("block_actions"))
            SlackButton.parse(interaction.at("/actions/0/value").asText())
                    .ifPresent(button -> click(interaction, button, trace));
        return Optional.empty();
    }

    private void click(JsonNode interaction, SlackButton button, Trace trace) {
        try {
            Caller caller = members.callerOf(interaction, trace);
            if (button.answer().isPresent())
                answer(caller, button.question(), button.answer().get());
            else replies.open(interaction.path("trigger_id").asText(), viewFor(caller, button.question()));
        } catch (RequestException refusal) {
            replies.tell(
                    interaction.at("/channel/id").asText(),
                    interaction.at("/user/id").asText(),
                    explain(refusal));
        }
    }

    /** Refuses now what the answer would be refused for, so that nobody fills in a dialog in vain. */
    private ObjectNode viewFor(Caller caller, Id id) {
        QuestionService.Found found = questions.get(caller, id);
        QuestionRecord question = found.question();
        if (question.settlement() != null)
            throw RequestException.conflict(
                    "closed", "It was already " + question.settlement().describe() + ".");
        if (question.progress().hasVoted(caller.owner().principal()))
            throw RequestException.conflict("voted", "You have already voted.");
        if (!found.mayAnswer())
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "needs_approver",
                    "",
                    "Only an approver other than the person who asked may answer.");
        return dialogOf(question).view(id, question.posed().prompt());
    }

    private Optional<ObjectNode> submit(JsonNode interaction, Trace trace) {
        try {
            Caller caller = members.callerOf(interaction, trace);
            Id id = Id.parse(interaction.at("/view/private_metadata").asText())
                    .orElseThrow(() -> RequestException.notFound("question"));
            SlackDialog dialog = dialogOf(questions.get(caller, id).question());
            try {
                answer(caller, id, dialog.read(interaction.at("/view/state/values")));
                return Optional.empty();
            } catch (RequestException refusal) {
                return Optional.of(dialog.refusal(explain(refusal)));
            }
        } catch (RequestException refusal) {
            return Optional.of(SlackDialog.earlyRefusal(explain(refusal)));
        }
    }

    private void answer(Caller caller, Id id, JsonNode value) {
        questions.answer(caller, new Answer(id, value), null);
    }

    private static SlackDialog dialogOf(QuestionRecord question) {
        return SlackDialog.of(question.posed().form())
                .orElseThrow(() -> RequestException.invalid("", "Answer this one in the inbox."));
    }

    private static String explain(RequestException refusal) {
        return switch (refusal.kind()) {
            case NOT_FOUND ->
                "That did not count. You are not among those who may answer this question, or it was deleted.";
            case UNAVAILABLE -> "That may not have counted. " + refusal.getMessage() + " It is safe to try again.";
            default -> "That did not count. " + refusal.getMessage();
        };
    }
}
