package example;

import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Map;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.Channels;

/** Plain langgraph4j, with no import of Holdpoint's. A return of more than 50 euros waits for a review. */
final class ReturnsGraph {
    private static final BigDecimal PRICE = new BigDecimal("19.90");
    private static final BigDecimal REVIEW_ABOVE = new BigDecimal("50");

    private ReturnsGraph() {}

    static StateGraph<AgentState> graph() throws GraphStateException {
        return new StateGraph<>(Map.of("log", Channels.<String>appender(ArrayList::new)), AgentState::new)
                .addNode(
                        "price",
                        node_async(state -> Map.of(
                                "euros",
                                PRICE.multiply(BigDecimal.valueOf(
                                        state.<Integer>value("items").orElse(1))),
                                "log",
                                "priced")))
                .addNode("review", node_async(_ -> Map.of("log", "reviewed")))
                .addNode("refund", node_async(state -> Map.of("log", "refunded " + euros(state))))
                .addEdge(START, "price")
                .addConditionalEdges(
                        "price",
                        edge_async(state -> euros(state).compareTo(REVIEW_ABOVE) > 0 ? "large" : "small"),
                        Map.of("large", "review", "small", "refund"))
                .addEdge("review", "refund")
                .addEdge("refund", END);
    }

    static CompileConfig config() {
        return CompileConfig.builder().interruptAfter("review").build();
    }

    private static BigDecimal euros(AgentState state) {
        return new BigDecimal(state.value("euros").orElseThrow().toString());
    }
}
