package dev.holdpoint.http.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import java.util.Base64;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How far a call's stream has come. It is sent as each event's id, so that any replica can resume the stream.
 *
 * @param request the call's JSON-RPC id
 * @param progressToken JSON null if the client wants no progress
 * @param frames how many frames have been sent
 * @param asked the question that was last put to the client
 */
record Position(
        Id run,
        JsonNode request,
        JsonNode progressToken,
        long frames,
        @Nullable Id asked) {
    static Position start(Id run, JsonNode request, JsonNode progressToken) {
        return new Position(run, request, isId(progressToken) ? progressToken : NullNode.getInstance(), 0, null);
    }

    static boolean isId(JsonNode value) {
        return value.isTextual() || value.isIntegralNumber();
    }

    static Position ofEventId(String eventId) {
        return decode(eventId)
                .filter(parts -> isId(parts.path(1)))
                .flatMap(parts -> Id.parse(parts.path(0).asText())
                        .map(run -> new Position(
                                run,
                                parts.path(1),
                                isId(parts.path(2)) ? parts.path(2) : NullNode.getInstance(),
                                parts.path(3).asLong(),
                                Id.parse(parts.path(4).asText()).orElse(null))))
                .orElseThrow(() -> RequestException.invalid(
                        "Last-Event-ID", "Last-Event-ID is not the id of an event from here."));
    }

    private static Optional<JsonNode> decode(String eventId) {
        try {
            return Json.parse(new String(Base64.getUrlDecoder().decode(eventId), UTF_8));
        } catch (IllegalArgumentException notBase64) {
            return Optional.empty();
        }
    }

    String eventId() {
        return Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(Json.bytes(Json.array()
                        .add(run.toString())
                        .add(request)
                        .add(progressToken)
                        .add(frames)
                        .add(asked == null ? null : asked.toString())));
    }

    Position next() {
        return new Position(run, request, progressToken, frames + 1, asked);
    }

    Position asking(Id question) {
        return new Position(run, request, progressToken, frames, question);
    }
}
