package dev.holdpoint.api;

import java.util.List;

/** Lists a jar's agents. Name the class in {@code META-INF/services/dev.holdpoint.api.AgentProvider}. */
@FunctionalInterface
public interface AgentProvider {
    /** Called once, when the server starts. An exception stops the start. */
    List<Agent> agents() throws Exception;
}
