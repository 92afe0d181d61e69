package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Text;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import java.util.Optional;

/** Finds the response that an id names, and reads it. */
record Responses(ThreadReader reader) {
    /** Also finds a response that was created with {@code store=false}. */
    Optional<StoredResponse> find(Caller caller, String id, String field) {
        Optional<StoredResponse> response = Ids.turnIn(id)
                .flatMap(turn -> reader.attached(caller, turn))
                .map(StoredResponse::of)
                .filter(found -> Ids.of(found).equals(id))
                .or(() -> reader.attachedAs(caller, id).map(StoredResponse::of));
        if (response.isEmpty() && !Ids.isWellFormedResponse(id))
            throw new RequestException(
                    RequestException.Kind.UNSUPPORTED, "invalid_parameters", field, "Malformed identifier.");
        return response;
    }

    StoredResponse of(Caller caller, TurnAdmission.Accepted accepted) {
        return reader.attached(caller, accepted.turn())
                .map(StoredResponse::of)
                .orElseThrow(() -> RequestException.notFound("response"));
    }

    ObjectNode currentJson(StoredResponse response) {
        var encoder = new ResponseEncoder(response, _ -> {});
        try (EventCursor cursor = reader.follow(runOf(response), response.id())) {
            cursor.soFar().forEach(entry -> encoder.add(entry.event()));
        }
        return encoder.snapshot();
    }

    static Id runOf(StoredResponse response) {
        return response.id().thread().id(response.turn().run());
    }

    /** A response is visible only if it is stored, and has ended or runs in the background. */
    StoredResponse requireVisible(Caller caller, String id) {
        StoredResponse found = find(caller, id, "response_id").orElseThrow(() -> notFound(id, "response_id"));
        boolean hidden =
                found.turn().ending() == null && !found.record().delivery().background();
        if (hidden || !found.record().stored()) throw notFound(id, "response_id");
        return found;
    }

    static RequestException notFound(String id, String field) {
        return new RequestException(
                RequestException.Kind.NOT_FOUND,
                "not_found",
                field,
                "There is no response " + Text.shorten(id, 80) + ".");
    }
}
