package dev.holdpoint.http.about;

import dev.holdpoint.api.Agent;
import dev.holdpoint.foundry.ToolDocument;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;

/** {@code /openapi-foundry.json}, for every agent or for the one that the query names. */
public record FoundryToolProtocol(AgentRegistry agents, boolean byKey) implements Protocol {
    @Override
    public List<Route> routes() {
        return List.of(Route.get("/openapi-foundry.json", this::document).openToAll());
    }

    private void document(RequestContext request) throws IOException {
        List<Agent> chosen = request.query("agent")
                .map(name -> List.of(agents.definition(name).orElseThrow(() -> RequestException.notFound("agent"))))
                .orElseGet(agents::definitions);
        request.reply(ToolDocument.of(chosen, request.baseUrl(), byKey));
    }
}
