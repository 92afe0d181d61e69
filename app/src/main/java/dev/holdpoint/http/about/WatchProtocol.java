package dev.holdpoint.http.about;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** The route {@code /watch}. {@code mistakes} is empty unless the server watches its agent and rules files. */
public record WatchProtocol(AgentRegistry agents, Optional<Supplier<List<String>>> mistakes) implements Protocol {
    @Override
    public List<Route> routes() {
        return List.of(Route.get("/watch", this::show));
    }

    private void show(RequestContext request) throws IOException {
        if (!request.caller().isAdmin() && !request.isFromSoleUser())
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "admin_required",
                    "",
                    "Only an admin may read the mistakes in the server's files.");
        ObjectNode json = Json.object().put("watching", mistakes.isPresent());
        json.set("mistakes", Json.tree(mistakes.map(Supplier::get).orElse(List.of())));
        ObjectNode versions = json.putObject("versions");
        agents.definitions().forEach(agent -> versions.put(agent.name(), agent.version()));
        request.reply(json);
    }
}
