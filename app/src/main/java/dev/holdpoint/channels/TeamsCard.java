package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Rule;
import org.jspecify.annotations.Nullable;

/** Lays out a question as an Adaptive Card. Its words go in {@code TextRun}s, because a {@code TextBlock} or a fact renders Markdown. */
record TeamsCard(Posting posting) {
    /** A character takes up to six bytes of JSON, so these limits keep a card under the 28 KB that Teams takes. */
    private static final int MAX_REQUEST_PART = 1_200;

    private static final int MAX_OTHER_PART = 500;

    /** The body of the webhook's request. {@code update} is null when the question opens. */
    ObjectNode message(Notice.@Nullable Update update) {
        ArrayNode body = Json.array();
        add(body, posting.title() + (update == null ? "" : "\n" + posting.nudge(update)), MAX_OTHER_PART);
        ((ObjectNode) body.at("/0/inlines/0")).put("weight", "Bolder");
        add(body, posting.terms(), MAX_OTHER_PART);
        // A rule that names a channel has chosen who reads its requests, and the one channel in Teams is not that one.
        if (posting.question().rule().map(Rule::channel).isEmpty()) {
            add(body, posting.prompt(), MAX_REQUEST_PART);
            add(body, posting.details(), MAX_REQUEST_PART);
            add(body, posting.votes(), MAX_OTHER_PART);
        }
        ObjectNode card =
                Json.object().put("type", "AdaptiveCard").put("version", "1.2").set("body", body);
        card.putArray("actions")
                .addObject()
                .put("type", "Action.OpenUrl")
                .put("title", "Answer in the inbox")
                .put("url", posting.link());
        ObjectNode message = Json.object().put("type", "message");
        message.putArray("attachments")
                .addObject()
                .put("contentType", "application/vnd.microsoft.card.adaptive")
                .set("content", card);
        return message;
    }

    private static void add(ArrayNode body, String text, int limit) {
        if (text.isBlank()) return;
        body.addObject()
                .put("type", "RichTextBlock")
                .put("separator", true)
                .putArray("inlines")
                .addObject()
                .put("type", "TextRun")
                .put("text", Posting.cut(text, limit));
    }
}
