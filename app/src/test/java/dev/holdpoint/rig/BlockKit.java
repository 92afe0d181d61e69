package dev.holdpoint.rig;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Holds blocks to the fields and limits of Slack's reference. It knows only the types that the server uses, and no {@code mrkdwn}. */
final class BlockKit {
    private BlockKit() {}

    /** Ends a call with one of Slack's error codes. */
    static final class Refusal extends RuntimeException {
        Refusal(String code) {
            super(code);
        }
    }

    static void require(boolean holds, String code) {
        if (!holds) throw new Refusal(code);
    }

    static void checkView(JsonNode view) {
        fields(view, "type title submit blocks", "private_metadata");
        valid(view.get("type").asText().equals("modal")
                && view.path("private_metadata").asText().length() <= 3_000);
        text(view.get("title"), 24);
        text(view.get("submit"), 24);
        check(view.get("blocks"), 100);
    }

    static void check(JsonNode blocks, int limit) {
        list(blocks, limit, "block_id");
        for (JsonNode block : blocks) {
            switch (block.path("type").asText()) {
                case "divider" -> fields(block, "type", "block_id");
                case "section" -> {
                    fields(block, "type text", "block_id");
                    text(block.get("text"), 3_000);
                }
                case "actions" -> {
                    fields(block, "type elements", "block_id");
                    list(block.get("elements"), 25, "action_id");
                    block.get("elements").forEach(BlockKit::button);
                }
                case "input" -> {
                    fields(block, "type label element", "block_id hint optional");
                    text(block.get("label"), 2_000);
                    block.optional("hint").ifPresent(hint -> text(hint, 2_000));
                    input(block.get("element"));
                }
                default -> valid(false);
            }
        }
    }

    private static void button(JsonNode button) {
        fields(button, "type text", "action_id value url style");
        text(button.get("text"), 75);
        valid(button.get("type").asText().equals("button")
                && button.path("value").asText().length() <= 2_000
                && button.path("url").asText("https://x").matches("https?://.{1,2990}")
                && button.path("style").asText("primary").matches("primary|danger"));
    }

    private static void input(JsonNode element) {
        switch (element.path("type").asText()) {
            case "plain_text_input" -> fields(element, "type", "action_id multiline");
            case "number_input" -> fields(element, "type is_decimal_allowed", "action_id");
            case "static_select" -> {
                fields(element, "type options", "action_id");
                list(element.get("options"), 100, "value");
                for (JsonNode option : element.get("options")) {
                    fields(option, "text value", "");
                    text(option.get("text"), 75);
                    valid(option.get("value").isTextual()
                            && option.get("value").asText().length() <= 150);
                }
            }
            default -> valid(false);
        }
    }

    private static void text(JsonNode text, int limit) {
        fields(text, "type text", "emoji");
        int length = text.get("text").asText().length();
        valid(text.get("type").asText().equals("plain_text") && length > 0 && length <= limit);
    }

    private static void list(JsonNode items, int limit, String unique) {
        List<JsonNode> ids = items.valueStream()
                .flatMap(item -> item.optional(unique).stream())
                .toList();
        valid(items.isArray()
                && !items.isEmpty()
                && items.size() <= limit
                && Set.copyOf(ids).size() == ids.size());
    }

    private static void fields(JsonNode object, String required, String optional) {
        List<String> allowed = List.of((required + " " + optional).split(" ", -1));
        valid(Stream.of(required.split(" ", -1)).allMatch(object::hasNonNull)
                && object.propertyStream().allMatch(field -> allowed.contains(field.getKey())));
    }

    private static void valid(boolean holds) {
        require(holds, "invalid_blocks");
    }
}
