package dev.holdpoint.http.responses;

import dev.holdpoint.api.Text;
import dev.holdpoint.http.Call;
import dev.holdpoint.run.ThreadReader;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Refusal;

/** Finds the response that an id names. */
record Responses(ThreadReader reader) {
    /** One that its caller did not want stored is found too. */
    ThreadReader.Enclosed require(Caller caller, String id, String field) {
        return Ids.turnIn(id)
                .flatMap(turn -> reader.response(caller, turn))
                .filter(found -> Ids.of(found).equals(id))
                .or(() -> reader.responseNamed(caller, id))
                .orElseThrow(() -> Ids.isWellFormedResponse(id)
                        ? notFound(id, field)
                        : new Refusal(Refusal.Kind.UNSUPPORTED, "invalid_parameters", field, "Malformed identifier."));
    }

    /** A response that is not in the background shows only once it has ended. */
    ThreadReader.Enclosed requireShown(Call call) {
        String id = call.path("id");
        ThreadReader.Enclosed found = require(call.caller(), id, "response_id");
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
