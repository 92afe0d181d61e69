package dev.holdpoint.http.about;

import dev.holdpoint.foundry.ToolDocument;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.Collection;
import java.util.List;

/** {@code /openapi-foundry.json}, for every agent or for the one that the query names. */
public record FoundryToolProtocol(AgentRegistry agents, boolean byKey) implements Protocol {
    @Override
    public List<Route> routes() {
        return List.of(Route.get("/openapi-foundry.json", this::document).openToAll());
    }

    private void document(RequestContext call) throws IOException {
        Collection<CompiledAgent> chosen = call.query("agent")
                .<Collection<CompiledAgent>>map(
                        name -> List.of(agents.find(name).orElseThrow(() -> RequestException.notFound("agent"))))
                .orElseGet(agents::all);
        call.reply(ToolDocument.of(chosen.stream().map(CompiledAgent::agent).toList(), call.baseUrl(), byKey));
    }
}
