package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.Call;
import dev.holdpoint.run.Feed;
import dev.holdpoint.run.ThreadReader;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Refusal;
import java.util.Optional;

/** Finds the response that an id names, and reads it. */
record Responses(ThreadReader reader) {
    /** One that its caller did not want stored is found too. */
    Optional<ThreadReader.Enclosed> find(Caller caller, String id, String field) {
        Optional<ThreadReader.Enclosed> response = Ids.turnIn(id)
                .flatMap(turn -> reader.response(caller, turn))
                .filter(found -> Ids.of(found).equals(id))
                .or(() -> reader.responseNamed(caller, id));
        if (response.isEmpty() && !Ids.isWellFormedResponse(id))
            throw new Refusal(Refusal.Kind.UNSUPPORTED, "invalid_parameters", field, "Malformed identifier.");
        return response;
    }

    ObjectNode asItStands(ThreadReader.Enclosed response) {
        var lifecycle = new Lifecycle(response, _ -> {});
        try (Feed feed = reader.follow(runOf(response), response.id())) {
            feed.soFar().forEach(entry -> lifecycle.add(entry.event()));
        }
        return lifecycle.snapshot();
    }

    static Id runOf(ThreadReader.Enclosed response) {
        return response.id().thread().id(response.turn().run());
    }

    /** A response that is not in the background shows only once it has ended. */
    ThreadReader.Enclosed requireShown(Call call) {
        String id = call.path("id");
        ThreadReader.Enclosed found =
                find(call.caller(), id, "response_id").orElseThrow(() -> notFound(id, "response_id"));
        boolean hidden =
                found.turn().ending() == null && !found.envelope().delivery().background();
        if (hidden || !found.envelope().stored()) throw notFound(id, "response_id");
        return found;
    }

    static Refusal notFound(String id, String field) {
        return new Refusal(
                Refusal.Kind.NOT_FOUND, "not_found", field, "There is no response " + Text.shorten(id, 80) + ".");
    }
}
