package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.http.Bodies;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The {@code compaction} item. Its content is a list of input items in Base64, so any replica can open it with no key. It
 * needs no signature, because its items are read exactly as if the caller had sent them.
 */
final class CompactionItem {
    private static final String TYPE = "compaction";
    private static final String CONTENT = "encrypted_content";
    private static final String PREFIX = "hp1.";

    private CompactionItem() {}

    /** Images are left out, since the user's messages that come before the item have them. */
    static ObjectNode of(String id, List<Message> messages) {
        ArrayNode items = Json.array();
        for (Message message : messages) {
            if (message.toolCalls().isEmpty() || !message.text().isEmpty())
                items.add(withoutId(
                        switch (message) {
                            case Message.User user -> new Message.User(user.text());
                            case Message.Assistant assistant -> new Message.Assistant(assistant.text());
                            default -> message;
                        }));
            message.toolCalls().forEach(call -> items.add(withoutId(new Message.Assistant("", List.of(call)))));
        }
        return Json.object()
                .put("type", TYPE)
                .put("id", id)
                .put(CONTENT, PREFIX + Base64.getUrlEncoder().withoutPadding().encodeToString(Json.bytes(items)));
    }

    private static ObjectNode withoutId(Message message) {
        return ItemJson.of("", message).without(List.of("id", "status"));
    }

    /**
     * Replaces each compaction item with its content. A user's message that is both before the item and in it is moved to its
     * place in the content, so it is read once and in its order.
     */
    static List<JsonField> expand(List<JsonField> input) {
        var items = new ArrayList<JsonField>();
        boolean seen = false;
        for (JsonField item : input) {
            if (!item.json().path("type").asText().equals(TYPE)) {
                items.add(item);
                continue;
            }
            if (seen) throw item.wrong("is a second compaction item. Send only the output of the latest compaction");
            seen = true;
            var content = new ArrayList<>(open(item.get(CONTENT)));
            int before = items.size();
            for (int i = content.size() - 1; i >= 0 && before > 0; i--) {
                if (!isFromUser(content.get(i))) continue;
                while (before > 0 && !isFromUser(items.get(before - 1))) before--;
                if (before == 0 || !textOf(items.get(before - 1)).equals(textOf(content.get(i)))) break;
                content.set(i, items.remove(--before));
            }
            items.addAll(content);
        }
        return items;
    }

    private static List<JsonField> open(JsonField content) {
        String text = content.text(Integer.MAX_VALUE);
        try {
            if (text.startsWith(PREFIX)) {
                JsonNode items = Bodies.parse(Base64.getUrlDecoder().decode(text.substring(PREFIX.length())));
                if (items.isArray()) return new JsonField(content.path(), items).items();
            }
        } catch (IllegalArgumentException | RequestException damaged) {
            // The error below names the field.
        }
        throw content.wrong("must be what POST /responses/compact of a Holdpoint server returned, unchanged");
    }

    private static boolean isFromUser(JsonField item) {
        return item.json().path("role").asText().equals("user");
    }

    private static String textOf(JsonField message) {
        JsonNode content = message.json().path("content");
        return content.isTextual()
                ? content.asText()
                : content.valueStream().map(part -> part.path("text").asText()).collect(Collectors.joining());
    }
}
