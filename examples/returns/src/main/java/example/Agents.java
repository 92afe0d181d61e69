package example;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.AgentProvider;
import dev.holdpoint.api.GraphAgent;
import java.util.List;

public final class Agents implements AgentProvider {
    @Override
    public List<Agent> agents() throws Exception {
        return List.of(GraphAgent.of("returns", ReturnsGraph.graph(), ReturnsGraph.config()));
    }
}
