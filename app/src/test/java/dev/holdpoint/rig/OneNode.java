package dev.holdpoint.rig;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import java.util.List;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** The agent {@code custom}, for a test to fill in. */
public record OneNode(String version, String nodeName, List<Key<?>> keys, Update initial, Node body) implements Agent {
    public OneNode(Node body) {
        this("1", "only", List.of(), Update.none(), body);
    }

    @Override
    public String name() {
        return "custom";
    }

    @Override
    public String description() {
        return "";
    }

    @Override
    public Update initialState(Inputs inputs) {
        return initial;
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode(nodeName, node(body))
                .addEdge(START, nodeName)
                .addEdge(nodeName, END);
    }
}
