package dev.holdpoint.stock;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncCommandAction.command_async;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeAction;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.Command;
import org.bsc.langgraph4j.action.InterruptableAction;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.checkpoint.MemorySaver;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.Channel;
import org.bsc.langgraph4j.state.Channels;
import org.bsc.langgraph4j.utils.CollectionsUtils;

/**
 * A seeded graph for plain langgraph4j: a chain of nodes, loops, commands, parallel groups and subgraphs, with gates and
 * hooks. It leaves out what Holdpoint does differently on purpose, such as a gate on a parallel branch.
 */
final class RandomGraph {
    final List<String> calls = new CopyOnWriteArrayList<>();
    final Set<String> features = new TreeSet<>();
    final StateGraph<AgentState> graph;
    final CompileConfig config;

    private final Random random;
    private int names;

    RandomGraph(long seed) throws GraphStateException {
        random = new Random(seed * 7_919);
        boolean beforeEdge = random.nextInt(4) == 0;
        var before = new HashSet<String>();
        var after = new HashSet<String>();
        graph = chain(0, beforeEdge ? new HashSet<>() : before, after);
        if (beforeEdge && !after.isEmpty()) features.add("interruptBeforeEdge");
        if (random.nextBoolean()) {
            features.add("hooks");
            graph.addBeforeCallNodeHook((node, _, _) -> completedFuture(Map.of("last", node)));
            graph.addAfterCallNodeHook((_, _, _, update) ->
                    completedFuture(CollectionsUtils.mergeMap(update, Map.of("hooked", true), (_, given) -> given)));
        }
        config = CompileConfig.builder()
                .checkpointSaver(new MemorySaver())
                .interruptsBefore(before)
                .interruptsAfter(after)
                .interruptBeforeEdge(beforeEdge)
                .recursionLimit(random.nextInt(6) == 0 ? 6 : 100)
                .build();
    }

    private AsyncNodeAction<AgentState> action(String name) {
        int amount = random.nextInt(9);
        boolean removes = random.nextInt(5) == 0;
        return node_async(state -> {
            calls.add(name + state.value("sum").orElse(0) + state.value("note").orElse(""));
            return Map.of(
                    "log",
                    name,
                    "sum",
                    amount,
                    name,
                    state.<Integer>value(name).orElse(0) + 1,
                    "note",
                    removes ? AgentState.MARK_FOR_REMOVAL : name);
        });
    }

    private StateGraph<AgentState> chain(int depth, Set<String> before, Set<String> after) throws GraphStateException {
        var chain = new StateGraph<>(
                Map.<String, Channel<?>>of(
                        "log", Channels.<String>appender(ArrayList::new),
                        "sum",
                                Channels.<Integer>base(
                                        (sum, more) -> sum == null ? more : (sum + more) % 1_000, () -> 0)),
                AgentState::new);
        String last = "n" + names++;
        chain.addNode(last, action(last)).addEdge(START, last);
        for (int i = 1 + random.nextInt(3); i > 0; i--) {
            String name = "n" + names++;
            String join = "n" + names++;
            chain.addNode(join, action(join));
            if (random.nextInt(4) == 0) before.add(join);
            switch (random.nextInt(depth == 0 ? 6 : 4)) {
                case 0 -> {
                    features.add("a loop");
                    chain.addNode(name, action(name))
                            .addEdge(last, name)
                            .addConditionalEdges(
                                    name,
                                    edge_async(
                                            state -> state.<Integer>value(name).orElseThrow() < 2 ? "again" : "on"),
                                    Map.of("again", last, "on", join));
                    if (random.nextBoolean()) after.add(name);
                }
                case 1 -> {
                    features.add("a command");
                    chain.addNode(
                                    name,
                                    command_async((state, _) -> {
                                        calls.add(name);
                                        return new Command(
                                                "on",
                                                Map.of(
                                                        "log",
                                                        name
                                                                + state.value("sum")
                                                                        .orElse(0)));
                                    }),
                                    Map.of("on", join))
                            .addEdge(last, name);
                    if (random.nextBoolean()) before.add(name);
                }
                case 2 -> {
                    features.add("a parallel group");
                    for (String branch : List.of(name + "a", name + "b"))
                        chain.addNode(branch, action(branch))
                                .addEdge(last, branch)
                                .addEdge(branch, join);
                }
                case 3 -> {
                    features.add("an InterruptableAction");
                    chain.addNode(name, new NeedsKey(depth == 0 ? "key" : "log", action(name)))
                            .addEdge(last, name)
                            .addEdge(name, join);
                }
                case 4 -> {
                    features.add("a merged subgraph");
                    var inner = new HashSet<String>();
                    chain.addNode(name, chain(1, inner, new HashSet<>()))
                            .addEdge(last, name)
                            .addEdge(name, join);
                    inner.forEach(gate -> before.add(name + "-" + gate));
                }
                default -> {
                    features.add("a compiled subgraph");
                    chain.addNode(
                                    name,
                                    chain(1, new HashSet<>(), new HashSet<>())
                                            .compile(CompileConfig.builder()
                                                    .recursionLimit(100)
                                                    .build()))
                            .addEdge(last, name)
                            .addEdge(name, join);
                }
            }
            last = join;
        }
        return chain.addEdge(last, END);
    }

    private record NeedsKey(String key, AsyncNodeAction<AgentState> action)
            implements AsyncNodeActionWithConfig<AgentState>, InterruptableAction<AgentState> {
        @Override
        public Optional<InterruptionMetadata<AgentState>> interrupt(
                String node, AgentState state, RunnableConfig config) {
            return state.value(key).isPresent()
                    ? Optional.empty()
                    : Optional.of(InterruptionMetadata.builder(node, state)
                            .addMetadata("needs", key)
                            .build());
        }

        @Override
        public CompletableFuture<Map<String, Object>> apply(AgentState state, RunnableConfig config) {
            return action.apply(state);
        }
    }
}
