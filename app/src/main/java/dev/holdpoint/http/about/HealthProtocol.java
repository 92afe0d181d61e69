package dev.holdpoint.http.about;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.Door;
import java.io.IOException;
import java.util.List;

/** Whether the process is alive, and whether it can take a turn. */
public final class HealthProtocol implements Protocol {
    private final Door door;
    private final About about;
    private final boolean hosted;

    public record About(String version, String store, String model) {}

    public HealthProtocol(Door door, About about, boolean hosted) {
        this.door = door;
        this.about = about;
        this.hosted = hosted;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/health", this::health).openToAll(),
                Route.get("/readiness", this::readiness).openToAll());
    }

    private void health(Call call) throws IOException {
        ObjectNode json = Json.object().put("status", "ok").setAll((ObjectNode) Json.tree(about));
        call.reply(json.set("graphs", Json.tree(door.agents().names())));
    }

    private void readiness(Call call) throws IOException {
        // Foundry restarts a sandbox that is not ready, which does not bring a store back.
        if (!hosted) door.readiness().run();
        call.reply(Json.object().put("status", "ready"));
    }
}
