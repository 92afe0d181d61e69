package dev.holdpoint.http.about;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.List;

/** {@code /health} says that the process is alive, and {@code /readiness} that it can accept a turn. */
public final class HealthProtocol implements Protocol {
    private final EngineApi services;
    private final About about;
    private final boolean hosted;

    public record About(String version, String store, String model) {}

    public HealthProtocol(EngineApi services, About about, boolean hosted) {
        this.services = services;
        this.about = about;
        this.hosted = hosted;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/health", this::health).openToAll(),
                Route.get("/readiness", this::readiness).openToAll());
    }

    private void health(RequestContext request) throws IOException {
        ObjectNode json = Json.object().put("status", "ok").setAll((ObjectNode) Json.tree(about));
        request.reply(json.set("graphs", Json.tree(services.agents().names())));
    }

    private void readiness(RequestContext request) throws IOException {
        // When hosted, skip the check: Foundry restarts a sandbox that is not ready, and a restart cannot fix a store
        // outage.
        if (!hosted) services.readiness().run();
        request.reply(Json.object().put("status", "ready"));
    }
}
