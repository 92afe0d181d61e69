package dev.holdpoint.http.about;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /agents}. */
public final class AgentsProtocol implements Protocol {
    private final AgentRegistry agents;

    public AgentsProtocol(AgentRegistry agents) {
        this.agents = agents;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/agents", this::list),
                Route.get("/agents/{id}", this::describe).openToVisitors());
    }

    private void list(RequestContext request) throws IOException {
        int first = request.query("after")
                .map(name -> {
                    if (!agents.names().contains(name))
                        throw RequestException.invalid("after", "after must be the id of an agent.");
                    return agents.names().indexOf(name) + 1;
                })
                .orElse(0);
        request.replyWithPage(
                Page.of(agents.definitions().stream().skip(first).toList(), request.limit()), AgentsProtocol::summary);
    }

    private void describe(RequestContext request) throws IOException {
        Agent agent = agents.definition(request.path("id")).orElseThrow(() -> RequestException.notFound("agent"));
        request.caller().requireMayUse(agent.name());
        request.reply(summary(agent).setAll((ObjectNode) Json.tree(agents.topology(agent.name()))));
    }

    private static ObjectNode summary(Agent agent) {
        ObjectNode json = Json.object()
                .put("id", agent.name())
                .put("version", agent.version())
                .put("description", agent.description());
        json.set("examples", Json.tree(agent.examples()));
        ObjectNode schema = json.putObject("input_schema").put("type", "object");
        ObjectNode properties = schema.putObject("properties");
        agent.inputs().forEach(input -> properties.set(input.name(), input.schema()));
        schema.set(
                "required",
                Json.tree(agent.inputs().stream()
                        .filter(Input::required)
                        .map(Input::name)
                        .toList()));
        return json;
    }
}
