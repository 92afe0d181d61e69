package dev.holdpoint.stock;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Requester;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.Update;
import dev.holdpoint.approval.Screening;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.ExecutionInput;
import dev.holdpoint.runtime.Journal;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.Reasoning;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.testing.ScriptedModel;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.model.chat.response.ChatResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeAction;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.langchain4j.generators.StreamingChatGenerator;
import org.bsc.langgraph4j.state.AgentState;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A plain graph that goes on from its stored steps: after a crash, in a new version, or as a delegate. */
class ResumeTest {
    private final List<String> calls = new ArrayList<>();

    /** A checkpoint, and the calls that were made while it was the latest. */
    private record Point(Checkpoint checkpoint, List<String> calls) {}

    /** One run, whose journal keeps every point at which a crash could leave it. */
    private final class Run implements Journal {
        final List<Point> stored = new ArrayList<>();
        final List<Agent> delegates = new ArrayList<>();

        private Checkpoint checkpoint;

        Run(Checkpoint from) {
            checkpoint = from;
        }

        Run(Agent agent) {
            this(new CompiledAgent(agent).start(Update.none(), 0));
        }

        Outcome on(Agent agent) {
            var model = new ScriptedModel();
            var dependencies = new ExecutionInput.Dependencies(
                    _ -> delegates.stream().findFirst().map(CompiledAgent::new),
                    _ -> model,
                    Credentials.NONE,
                    Requester.ANONYMOUS,
                    StackTraces.WITH_MESSAGES,
                    Screening.NONE,
                    List.of());
            return new CompiledAgent(agent)
                    .run(
                            new ExecutionInput(
                                    "run",
                                    checkpoint,
                                    List.<Message>of(),
                                    new Reasoning(),
                                    ModelOptions.NONE,
                                    model,
                                    dependencies),
                            this);
        }

        Run answer(Outcome paused, Object value) {
            ((Outcome.Paused) paused)
                    .questions()
                    .forEach((step, ask) -> checkpoint =
                            checkpoint.answered(step, ask.posed(), new Step.Done(Json.tree(value)), null, List.of()));
            return this;
        }

        JsonNode state() {
            return checkpoint.values();
        }

        @Override
        public void add(JournalEntry entry) {
            addAll(List.of(entry));
        }

        @Override
        public void addAll(List<JournalEntry> entries) {
            stored.add(new Point(checkpoint, List.copyOf(calls)));
            for (JournalEntry entry : entries) checkpoint = checkpoint.after(entry);
        }

        @Override
        public void commit() {}
    }

    private AsyncNodeAction<AgentState> calling(String name) {
        return node_async(state -> {
            calls.add(name + state.value("to").orElse(""));
            return Map.of(name, true);
        });
    }

    private StateGraph<AgentState> group(String... branches) throws GraphStateException {
        var graph = new StateGraph<>(AgentState::new).addNode("join", calling("join"));
        for (String branch : branches)
            graph.addNode(branch, calling(branch)).addEdge(START, branch).addEdge(branch, "join");
        return graph.addEdge("join", END);
    }

    private static CompileConfig before(String node) {
        return CompileConfig.builder().interruptBefore(node).build();
    }

    private Outcome answerAcrossADeploy(Agent old, Object answer, Agent deployed) {
        var run = new Run(old);
        run.answer(run.on(old), answer);
        calls.clear();
        return run.on(deployed);
    }

    @ParameterizedTest
    @ValueSource(strings = {"before", "after", "before the edge"})
    void anAnswerCountsEvenIfADeployRemovedItsGate(String point) throws Exception {
        CompileConfig after = CompileConfig.builder()
                .interruptAfter("pay")
                .interruptBeforeEdge(point.equals("before the edge"))
                .build();
        Agent gated = GraphAgent.of("g", group("pay"), point.equals("before") ? before("join") : after);
        Agent open = GraphAgent.of("g", group("pay"));

        assertThat(answerAcrossADeploy(gated, false, open)).isInstanceOf(Outcome.Completed.class);
        assertThat(calls).isEmpty();

        answerAcrossADeploy(gated, Map.of("to", "Ada"), open);
        assertThat(calls).containsExactly("joinAda");
    }

    @Test
    void aDeployThatChangesAGroupLosesNeitherANoNorABranchsUpdate() throws Exception {
        Agent old = GraphAgent.of("g", group("air", "sea"), before("sea"));

        answerAcrossADeploy(old, false, GraphAgent.of("g", group("air", "rail")));
        assertThat(calls).isEmpty();

        var run = new Run(old);
        run.answer(run.on(old), true).on(GraphAgent.of("g", group("rail", "air", "sea"), before("sea")));
        assertThat(run.state().fieldNames()).toIterable().containsExactlyInAnyOrder("air", "rail", "sea", "join");
    }

    @Test
    void aHookThatHandlesFailuresNeitherSwallowsAGateNorRepeatsAStep() throws Exception {
        var graph = new StateGraph<>(AgentState::new)
                .addNode("inner", group("air", "sea").compile(before("sea")))
                .addNode("tell", calling("tell"))
                .addEdge(START, "inner")
                .addEdge("inner", "tell")
                .addEdge("tell", END)
                .addWrapCallNodeHook((_, state, config, action) -> completedFuture(state)
                        .thenCompose(given -> action.apply(given, config))
                        .exceptionallyCompose(_ -> action.apply(state, config))
                        .exceptionally(_ -> Map.of("failed", true)));
        Agent agent = GraphAgent.of("g", graph);
        var run = new Run(agent);

        Outcome paused = run.on(agent);
        assertThat(calls).containsExactly("air");

        run.answer(paused, true).on(agent);
        assertThat(calls).containsExactly("air", "sea", "join", "tell");
    }

    @Test
    void fromAnyStoredPointTheRunEndsAlikeAndAHeldNodeIsNotRepeatedUnasked() throws Exception {
        var graph = new StateGraph<>(AgentState::new)
                .addNode("inner", group("air", "pay").compile(before("pay")))
                .addNode(
                        "count",
                        node_async(
                                state -> Map.of("n", state.<Integer>value("n").orElse(0) + 1)))
                .addEdge(START, "inner")
                .addEdge("inner", "count")
                .addConditionalEdges(
                        "count",
                        edge_async(state -> state.value("n").equals(Optional.of(2)) ? "end" : "again"),
                        Map.of("end", END, "again", "inner"));
        Agent agent = GraphAgent.of("g", graph);
        var whole = new Run(agent);
        whole.answer(whole.answer(whole.on(agent), true).on(agent), true).on(agent);
        assertThat(calls).containsExactly("air", "pay", "join", "air", "pay", "join");

        for (Point crash : whole.stored) {
            calls.clear();
            calls.addAll(crash.calls());
            var run = new Run(crash.checkpoint());
            int consents = 0;
            for (Outcome outcome = run.on(agent); outcome instanceof Outcome.Paused paused; outcome = run.on(agent)) {
                if (paused.questions().values().iterator().next().posed().type().equals(RunContext.EFFECT_UNCONFIRMED))
                    consents++;
                run.answer(paused, true);
            }
            assertThat(run.state()).isEqualTo(whole.state());
            assertThat(calls).filteredOn("pay"::equals).hasSizeBetween(2, 2 + consents);
            assertThat(calls).hasSizeLessThanOrEqualTo(7);
        }
    }

    private static Agent delegating() throws GraphStateException {
        var graph = new StateGraph<>(AgentState::new)
                .addNode(
                        "ask",
                        AsyncNodeActionWithConfig.node_async((_, config) ->
                                Map.of("result", RunContext.of(config).delegate("pay", "payer", "Pay", Json.object()))))
                .addEdge(START, "ask")
                .addEdge("ask", END);
        return GraphAgent.of("g", graph);
    }

    @Test
    void theResultOfADelegateWithoutMessagesIsItsStateEvenIfItStreamed() throws Exception {
        var writer = new StateGraph<>(AgentState::new)
                .addNode("write", node_async(state -> {
                    var generator = StreamingChatGenerator.builder()
                            .startingNode("write")
                            .startingState(state)
                            .mapResult(reply -> Map.of("text", reply.aiMessage().text()))
                            .build();
                    generator.handler().onPartialResponse("Paid");
                    generator
                            .handler()
                            .onCompleteResponse(ChatResponse.builder()
                                    .aiMessage(AiMessage.from("Paid"))
                                    .build());
                    return Map.of("stream", generator);
                }))
                .addEdge(START, "write")
                .addEdge("write", END);
        var run = new Run(delegating());
        run.delegates.add(GraphAgent.of("payer", writer));

        run.on(delegating());

        assertThat(run.state().path("result").asText()).isEqualTo("{\"message\":\"Pay\",\"text\":\"Paid\"}");
    }

    @Test
    void aDelegatesNoEndsOnlyTheDelegateAndIsItsResult() throws Exception {
        Agent agent = delegating();
        var run = new Run(agent);
        run.delegates.add(GraphAgent.of("payer", group("pay"), before("pay")));

        run.answer(run.on(agent), false).on(agent);

        assertThat(run.state().path("result").asText()).isEqualTo("Stopped, since the answer was no.");
        assertThat(calls).isEmpty();
    }
}
