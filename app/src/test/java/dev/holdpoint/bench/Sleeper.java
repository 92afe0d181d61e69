package dev.holdpoint.bench;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** An agent that sleeps for a day. */
public final class Sleeper implements Agent {
    /** Writes a jar with this agent into the folder, and returns the folder. */
    public static Path installIn(Path folder) throws IOException {
        return AgentJar.write(folder, Agent.class, Sleeper.class);
    }

    @Override
    public String name() {
        return "sleeper";
    }

    @Override
    public String description() {
        return "Sleeps for a day";
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("sleep", node((_, run) -> {
                    run.sleep("a day", Duration.ofDays(1));
                    return Update.none();
                }))
                .addEdge(START, "sleep")
                .addEdge("sleep", END);
    }
}
