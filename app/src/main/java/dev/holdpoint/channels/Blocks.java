package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.stream.Stream;

/** The parts of Slack's Block Kit that are used here. All text is {@code plain_text}, which cannot mention anyone or disguise a link. */
final class Blocks {
    static final int MAX_SECTION = 3_000;

    private Blocks() {}

    static ObjectNode plain(String text) {
        return Json.object().put("type", "plain_text").put("text", text).put("emoji", false);
    }

    /** Slack refuses a section with no text, so blank texts are left out. Longer ones are cut to {@code limit}. */
    static List<ObjectNode> sections(int limit, String... texts) {
        return Stream.of(texts)
                .filter(text -> !text.isBlank())
                .map(text ->
                        Json.object().put("type", "section").<ObjectNode>set("text", plain(Posting.cut(text, limit))))
                .toList();
    }

    static ObjectNode divider() {
        return Json.object().put("type", "divider");
    }

    static ObjectNode button(String action, String label) {
        return Json.object().put("type", "button").put("action_id", action).set("text", plain(label));
    }

    static ObjectNode actions(List<ObjectNode> buttons) {
        return Json.object().put("type", "actions").set("elements", Json.array().addAll(buttons));
    }
}
