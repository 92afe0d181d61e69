package dev.holdpoint.model;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads the commonest chunk of a chat completion, which only adds text, without building a tree for it. */
final class TextChunk {
    private final JsonParser json;
    private @Nullable String text;

    private interface Member {
        /** Reads the member's value. Returns false if the chunk may say more than its text. */
        boolean read(String name) throws IOException;
    }

    private TextChunk(JsonParser json) {
        this.json = json;
    }

    /** Empty for any other chunk, and for one that is not valid JSON. */
    static Optional<String> textOf(String data) {
        try (JsonParser json = Json.parser(data)) {
            var chunk = new TextChunk(json);
            json.nextToken();
            return chunk.readObject(chunk::inChunk) && json.nextToken() == null
                    ? Optional.ofNullable(chunk.text)
                    : Optional.empty();
        } catch (IOException _) {
            return Optional.empty();
        }
    }

    private boolean readObject(Member member) throws IOException {
        if (!json.hasToken(JsonToken.START_OBJECT)) return false;
        for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
            if (json.nextToken() != JsonToken.VALUE_NULL && !member.read(name)) return false;
        }
        return true;
    }

    private boolean inChunk(String name) throws IOException {
        return switch (name) {
            case "choices" ->
                json.hasToken(JsonToken.START_ARRAY)
                        && json.nextToken() == JsonToken.START_OBJECT
                        && readObject(this::inChoice)
                        && json.nextToken() == JsonToken.END_ARRAY;
            case "usage", "error", "type" -> false;
            default -> skip();
        };
    }

    private boolean inChoice(String name) throws IOException {
        return switch (name) {
            case "delta" -> readObject(this::inDelta);
            case "finish_reason" -> false;
            default -> skip();
        };
    }

    private boolean inDelta(String name) throws IOException {
        if (name.equals("role")) return skip();
        if (!name.equals("content") || !json.hasToken(JsonToken.VALUE_STRING)) return false;
        text = json.getText();
        return true;
    }

    private boolean skip() throws IOException {
        json.skipChildren();
        return true;
    }
}
