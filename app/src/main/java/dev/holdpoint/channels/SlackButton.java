package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import java.util.Optional;

/**
 * What a button stands for. Slack sends its value back with a click, so no answer can land on a later question.
 *
 * @param answer empty if the button opens a dialog
 */
public record SlackButton(Id question, Optional<JsonNode> answer) {
    /** Empty for any other value, such as that of the link to the inbox. */
    public static Optional<SlackButton> parse(String value) {
        return Json.parse(value)
                .flatMap(json -> Id.parse(json.path("question").asText())
                        .map(id -> new SlackButton(id, json.optional("answer"))));
    }

    String value() {
        ObjectNode json = Json.object().put("question", question.toString());
        answer.ifPresent(given -> json.set("answer", given));
        return Json.text(json);
    }
}
