package dev.holdpoint.http.about;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.search.Libraries;
import dev.holdpoint.search.Reading;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The route {@code /reindex}, which has this replica read its documents again. */
public record ReindexProtocol(Libraries libraries) implements Protocol {
    /** Below the time after which clients and proxies usually give up. */
    private static final Duration MAX_WAIT = Duration.ofSeconds(25);

    @Override
    public List<Route> routes() {
        return List.of(Route.post("/reindex", this::reindex));
    }

    private void reindex(RequestContext request) throws IOException, InterruptedException {
        if (!request.caller().isAdmin() && !request.isFromSoleUser())
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "admin_required",
                    "",
                    "Only an admin may have the documents read again. Sign in with a key or a token that has the admin role.");
        request.refuseUnreadQuery();
        Optional<List<Reading>> readings = libraries.reread(MAX_WAIT);
        ObjectNode reply = Json.object().put("status", readings.isPresent() ? "completed" : "in_progress");
        reply.putArray("sources")
                .addAll(readings.orElse(List.of()).stream()
                        .map(ReindexProtocol::toJson)
                        .toList());
        request.reply(reply);
    }

    private static ObjectNode toJson(Reading reading) {
        return Json.object()
                .put("source", reading.source())
                .put("documents", reading.documents())
                .put("changed", reading.changed())
                .put("skipped", reading.skipped())
                .put("error", reading.problem().orElse(null));
    }
}
