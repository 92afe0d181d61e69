package dev.holdpoint.http.sessions;

import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Decodes a new turn of a session into a command. */
record TurnDecoder(String defaultAgent) {
    private static final Set<String> TEXT_PARTS = Set.of("text", "input_text");

    ChatCommand decode(JsonField body, ThreadId id, IdempotencyKey key) {
        ChatInput input = ChatInput.text(
                text(body.get("input")),
                body.get("question_id").optionalId("question here").orElse(null),
                defaultAgent,
                body.get("metadata").optional().map(JsonField::object).orElseGet(Json::object));
        Optional<Id> after = body.get("after").optionalId("turn in this session");
        if (after.filter(turn -> !turn.thread().equals(id)).isPresent())
            throw RequestException.notFound("turn in this session");
        ChatTarget target =
                after.<ChatTarget>map(turn -> new ChatTarget.After(turn, false)).orElse(new ChatTarget.Session(id));
        return new ChatCommand(target, input, key.forBody(() -> body));
    }

    /** The content of the first user item, or the input itself if that is text. */
    private static String text(JsonField input) {
        JsonField content = input.any().isTextual()
                ? input
                : input.items().stream()
                        .filter(item -> item.get("role").keyword("user").equals("user"))
                        .findFirst()
                        .orElseThrow(() -> input.wrong("must be text, or a list with an item whose role is user"))
                        .get("content");
        String text = content.json().isArray()
                ? content.items().stream().map(TurnDecoder::partText).collect(Collectors.joining("\n"))
                : content.text();
        if (Text.isBlank(text)) throw content.wrong("must not be blank");
        return text;
    }

    private static String partText(JsonField part) {
        if (part.json().isTextual()) return part.text();
        if (!TEXT_PARTS.contains(part.get("type").keyword("text")))
            throw part.get("type").wrong("must be text: a session takes no other part");
        return part.get("text").text();
    }
}
