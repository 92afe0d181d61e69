package dev.holdpoint.stock;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.io.IOException;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeAction;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.agent.AgentEx;
import org.bsc.langgraph4j.checkpoint.MemorySaver;
import org.bsc.langgraph4j.prebuilt.MessagesState;
import org.bsc.langgraph4j.prebuilt.MessagesStateGraph;
import org.bsc.langgraph4j.serializer.plain_text.jackson.JacksonStateSerializer;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.Channels;
import org.example.library.Inheriting;
import org.junit.jupiter.api.Test;

/** Where a served graph differs from plain langgraph4j on purpose. */
class GatesTest {
    private static final Model NO_MODEL = new ScriptedModel();

    private final List<String> calls = new CopyOnWriteArrayList<>();
    private final Set<String> failing = new HashSet<>();

    record Amount(int euros) {}

    static final class Account implements Serializable {
        private static final long serialVersionUID = 1;
        final BigDecimal balance = new BigDecimal("19.90");
        final Instant opened = Instant.EPOCH;
        final Account self = this;
    }

    private <S extends AgentState> AsyncNodeAction<S> calling(String name) {
        return node_async(state -> {
            calls.add(name + state.value("to").orElse(""));
            if (failing.remove(name)) throw new IOException("It broke.");
            return Map.of(name, true);
        });
    }

    private StateGraph<AgentState> chain(String... names) throws GraphStateException {
        var graph = new StateGraph<>(Map.of("count", Channels.<Integer>base(Integer::sum, () -> 0)), AgentState::new);
        String last = START;
        for (String name : names) {
            graph.addNode(name, calling(name)).addEdge(last, name);
            last = name;
        }
        return graph.addEdge(last, END);
    }

    private static StateGraph<AgentState> around(CompiledGraph<AgentState> inner) throws GraphStateException {
        return new StateGraph<>(AgentState::new)
                .addNode("inner", inner)
                .addEdge(START, "inner")
                .addEdge("inner", END);
    }

    private static CompileConfig before(String... nodes) {
        return CompileConfig.builder()
                .checkpointSaver(new MemorySaver())
                .interruptBefore(nodes)
                .build();
    }

    private static TestRun start(Agent agent) {
        return TestRun.start(agent, NO_MODEL, Map.of());
    }

    @Test
    void aRetryStopsAtTheGateAndAHeldNodeIsNotRepeatedUnasked() throws Exception {
        failing.addAll(List.of("draft", "pay"));
        TestRun run = start(GraphAgent.of("g", chain("draft", "pay", "tell"), before("pay")))
                .retry();
        assertThat(run.question().payload().get("node").asText()).isEqualTo("pay");
        assertThat(calls).containsExactly("draft", "draft");

        assertThat(run.answer(true).retry().question().type()).isEqualTo(RunContext.EFFECT_UNCONFIRMED);
        assertThat(calls).containsExactly("draft", "draft", "pay");
        assertThat(run.answer(true).isComplete()).isTrue();
        assertThat(calls).containsExactly("draft", "draft", "pay", "pay", "tell");
    }

    @Test
    void aGateTwoSubgraphsDownAsksForEachRunAlone() throws Exception {
        Agent agent = GraphAgent.of(
                "g", around(around(chain("draft", "pay").compile(before("pay"))).compile(before())));
        TestRun ada = TestRun.start(agent, NO_MODEL, Map.of("to", "Ada"));
        TestRun bob = TestRun.start(agent, NO_MODEL, Map.of("to", "Bob"));
        assertThat(ada.question().payload().get("node").asText()).isEqualTo("inner-inner-pay");
        assertThat(ada.state().path("draft").asBoolean()).isTrue();

        assertThat(ada.answer(Map.of("to", "Cy")).isComplete()).isTrue();
        assertThat(bob.answer("no").isComplete()).isTrue();
        assertThat(calls).containsExactly("draftAda", "draftBob", "payCy");
        assertThat(new CompiledAgent(agent).topology().edges())
                .map(edge -> edge.from() + ">" + edge.to())
                .containsExactly(
                        START + ">inner",
                        "inner>inner-inner",
                        "inner-inner>inner-inner-draft",
                        "inner-inner-draft>inner-inner-pay",
                        "inner-inner-pay>" + END);
    }

    @Test
    void aGateOnAParallelBranchAsksAndFinishedBranchesDoNotRunAgain() throws Exception {
        var graph = new StateGraph<>(AgentState::new);
        for (String branch : List.of("air", "sea"))
            graph.addNode(branch, calling(branch)).addEdge(START, branch).addEdge(branch, END);
        TestRun run = start(GraphAgent.of("g", graph, before("sea")));
        assertThat(calls).containsExactly("air");

        assertThat(run.answer(true).state()).isEqualTo(json("{'air': true, 'sea': true}"));
        assertThat(calls).containsExactly("air", "sea");
    }

    @Test
    void callersSetOnlyTheKeysThatTheAuthorNames() throws Exception {
        GraphAgent open = GraphAgent.of("g", chain("pay"), before("pay"));
        GraphAgent named = open.withInputKeys("to").withAnswerKeys("count");

        assertThatThrownBy(() -> TestRun.start(open, NO_MODEL, Map.of("approval_result", "APPROVED")))
                .hasMessageContaining("cannot be set");
        assertThatThrownBy(() -> start(open).answer(Map.of("approval_result", "APPROVED")))
                .isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> TestRun.start(named, NO_MODEL, Map.of("count", 1)))
                .hasMessageContaining("[to]");
        assertThatThrownBy(() -> start(named).answer(Map.of("to", "Eve"))).isInstanceOf(IllegalArgumentException.class);
        assertThat(calls).isEmpty();

        TestRun run = start(named).answer(Map.of("count", "many"));
        assertThat(run.failure()).hasMessageContaining("does not fit the graph's state");
        assertThat(run.retry().answer(Map.of("count", 2)).state().get("count").asInt())
                .isEqualTo(2);
    }

    @Test
    void aHeldNodeCanAdoptTypedQuestionsAndEffects() throws Exception {
        Question<Amount, Boolean> sure = Question.yesNo("sure", amount -> "Pay " + amount.euros() + "?");
        var graph = new StateGraph<>(AgentState::new)
                .addNode("pay", AsyncNodeActionWithConfig.node_async((_, config) -> {
                    RunContext run = RunContext.of(config);
                    run.effect("reserve", Boolean.class, _ -> calls.add("reserve"));
                    return Map.of("paid", run.ask(sure, new Amount(20)));
                }))
                .addEdge(START, "pay")
                .addEdge("pay", END);
        TestRun run = start(GraphAgent.of("g", graph, before("pay"))).answer(true);

        assertThat(run.question().prompt()).isEqualTo("Pay 20?");
        assertThat(run.answer(true).state().get("paid").asBoolean()).isTrue();
        assertThat(calls).containsExactly("reserve");
    }

    @Test
    void theNodeAfterAHandBuiltApprovalIsNotRepeatedUnasked() throws Exception {
        var approval = AgentEx.ApprovalNodeAction.<String, MessagesState<String>>builder()
                .interruptionMetadataProvider((node, state) ->
                        InterruptionMetadata.builder(node, state).build())
                .build();
        var graph = new MessagesStateGraph<String>()
                .addNode("approve", approval)
                .addNode("pay", this.<MessagesState<String>>calling("pay"))
                .addEdge(START, "approve")
                .addEdge("approve", "pay")
                .addEdge("pay", END);
        failing.add("pay");

        TestRun run = start(GraphAgent.of("g", graph)).answer(true).retry();

        assertThat(calls).containsExactly("pay");
        assertThat(run.question().type()).isEqualTo(RunContext.EFFECT_UNCONFIRMED);
    }

    @Test
    void edgesAndReducersGetTheObjectsThatAJsonSerializerWouldChange() throws Exception {
        var graph = new StateGraph<>(
                        Map.of("tokens", Channels.<Long>base(Long::sum, () -> 0L)),
                        new JacksonStateSerializer<>(AgentState::new) {})
                .addNode("plan", node_async(_ -> Map.of("day", DayOfWeek.MONDAY, "tokens", 2L)))
                .addNode("work", node_async(_ -> Map.of("tokens", 3L)))
                .addEdge(START, "plan")
                .addConditionalEdges(
                        "plan",
                        edge_async(state ->
                                state.<DayOfWeek>value("day").orElseThrow().name()),
                        Map.of("MONDAY", "work"))
                .addEdge("work", END);

        assertThat(start(GraphAgent.of("g", graph)).state())
                .isEqualTo(
                        Json.tree(graph.compile().invoke(Map.of()).orElseThrow().data()))
                .isEqualTo(json("{'day': 'MONDAY', 'tokens': 5}"));
    }

    @Test
    void aLibrarysClassIsNotPlainDataIfItInheritsCodeThatReadingRuns() throws Exception {
        assertThat(start(holding(new Inheriting())).failure()).hasMessageContaining("Inheriting is not allowed");
    }

    private static Agent holding(Object value) throws GraphStateException {
        return GraphAgent.of(
                "g",
                new StateGraph<>(AgentState::new)
                        .addNode("put", node_async(_ -> Map.of("value", value)))
                        .addEdge(START, "put")
                        .addEdge("put", END));
    }

    @Test
    void anyValueHasAViewButOnlyAllowedClassesAreReadBack() throws Exception {
        assertThat(start(holding(List.of(new Account(), Double.NaN, new int[] {1})))
                        .state()
                        .get("value")
                        .toString())
                .isEqualTo(
                        "[{\"balance\":19.90,\"opened\":\"1970-01-01T00:00:00Z\",\"self\":\"Account\"},\"NaN\",[1]]");
        var library = new javax.management.ObjectName("a:b=c");

        assertThat(start(holding(library)).failure()).hasMessageContainingAll("ObjectName", "withStoredPackages");
        assertThat(start(((GraphAgent) holding(library)).withStoredPackages("javax.management"))
                        .isComplete())
                .isTrue();
        assertThat(start(holding(new Amount(1))).failure()).hasMessageContaining("cannot store");
    }

    @Test
    void anAgentOnStateMayHaveASubgraphWithASaverAndAGate() throws Exception {
        CompiledGraph<State> payment = State.graph()
                .addNode("draft", Node.node((_, run) -> {
                    run.say("Drafted.");
                    return Update.none();
                }))
                .addNode(
                        "pay",
                        Node.node((state, run) -> Update.of(
                                Key.of("paid", String.class),
                                run.effect(
                                        "pay",
                                        String.class,
                                        _ -> state.messages().getFirst().text()
                                                + state.messages().size()))))
                .addEdge(START, "draft")
                .addEdge("draft", "pay")
                .addEdge("pay", END)
                .compile(before("pay"));
        var agent = new Agent() {
            @Override
            public String name() {
                return "payouts";
            }

            @Override
            public String description() {
                return "";
            }

            @Override
            public StateGraph<State> graph() throws GraphStateException {
                return State.graph()
                        .addNode("payment", payment)
                        .addEdge(START, "payment")
                        .addEdge("payment", END);
            }
        };
        TestRun ada = TestRun.chat(agent, NO_MODEL, "Ada");
        TestRun bob = TestRun.chat(agent, NO_MODEL, "Bob");

        assertThat(ada.answer(true).state()).isEqualTo(json("{'paid': 'Ada2'}"));
        assertThat(ada.said()).containsExactly("Drafted.");
        assertThat(bob.answer(false).isComplete()).isTrue();
        assertThat(bob.state()).isEmpty();
    }
}
