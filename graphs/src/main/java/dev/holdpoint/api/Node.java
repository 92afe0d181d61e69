package dev.holdpoint.api;

import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;

/** The body of a graph's node. It runs on a virtual thread, so it may block. */
@FunctionalInterface
public interface Node {
    Update run(State state, RunContext run) throws Exception;

    /** Wraps a node in the type that {@code StateGraph.addNode} takes. */
    static AsyncNodeActionWithConfig<State> node(Node body) {
        return AsyncNodeActionWithConfig.node_async(
                (state, config) -> body.run(state, RunContext.of(config)).values());
    }
}
