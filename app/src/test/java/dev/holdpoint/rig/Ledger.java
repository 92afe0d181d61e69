package dev.holdpoint.rig;

import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import java.math.BigDecimal;
import java.util.Map;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;

/** A plain langgraph4j graph that waits inside a compiled subgraph. The stored samples depend on its nodes. */
public final class Ledger {
    private Ledger() {}

    public static Agent agent() throws GraphStateException {
        var posting = new StateGraph<>(AgentState::new)
                .addNode("enter", node_async(_ -> Map.of("amount", new BigDecimal("19.90"))))
                .addNode(
                        "post",
                        node_async(state -> Map.of(
                                "posted",
                                state.<BigDecimal>value("amount").orElseThrow().negate() + " "
                                        + state.<String>value("memo")
                                                .orElseThrow()
                                                .length())))
                .addEdge(START, "enter")
                .addEdge("enter", "post")
                .addEdge("post", END)
                .compile(CompileConfig.builder().interruptBefore("post").build());
        return GraphAgent.of(
                "ledger",
                new StateGraph<>(AgentState::new)
                        .addNode("posting", posting)
                        .addEdge(START, "posting")
                        .addEdge("posting", END));
    }
}
