package dev.holdpoint.runtime;

import static dev.holdpoint.api.Node.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.Map;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.Channels;
import org.junit.jupiter.api.Test;

class ForkTest {
    private static final Key<Integer> SUM = Key.of("sum", Integer.class);
    private static final Key<String> NOTE = Key.of("note", String.class);

    record Ask(String text) {}

    private static class Forked implements Agent {
        private final Node left;
        private final Node right;

        Forked(Node left, Node right) {
            this.left = left;
            this.right = right;
        }

        @Override
        public String name() {
            return "forked";
        }

        @Override
        public String description() {
            return "";
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph(Map.of("sum", Channels.<Integer>base((a, b) -> a == null ? b : Integer.valueOf(a + b))))
                    .addNode("first", node((_, _) -> Update.of(SUM, 100)))
                    .addNode("left", node(left))
                    .addNode("right", node(right))
                    .addNode("last", node((_, _) -> Update.none()))
                    .addEdge(START, "first")
                    .addEdge("first", "left")
                    .addEdge("first", "right")
                    .addEdge("left", "last")
                    .addEdge("right", "last")
                    .addEdge("last", END);
        }
    }

    private static TestRun run(Node left, Node right) {
        return TestRun.chat(new Forked(left, right), new ScriptedModel(), "go");
    }

    @Test
    void branchesOverlapAndAReducerJoinsWhatTheyWrote() {
        var both = new CyclicBarrier(2);
        Node meet = (_, _) -> {
            both.await(60, TimeUnit.SECONDS);
            return Update.of(SUM, 1);
        };
        assertThat(run(meet, meet).value(SUM)).contains(102);
    }

    @Test
    void aFinishedBranchDoesNotRunAgainAfterTheOtherPausesOrFails() {
        var passes = new AtomicInteger();
        var failures = new AtomicInteger();
        TestRun run = run((_, _) -> Update.of(SUM, passes.incrementAndGet()), (_, context) -> {
            String answer = context.ask(Question.text("why", Ask::text), new Ask("Why?"));
            if (failures.getAndIncrement() == 0) throw new RunFailure("once", "It failed.");
            return Update.of(NOTE, answer);
        });
        assertThat(run.answer("Because").failure()).hasMessage("It failed.");
        assertThat(run.retry().path()).containsExactly("first", "left", "right", "last");
        assertThat(passes).hasValue(1);
        assertThat(run.value(SUM)).contains(101);
        assertThat(run.value(NOTE)).contains("Because");
    }

    @Test
    void twoBranchesMayNotWriteOnePlainKey() {
        Node write = (_, _) -> Update.of(NOTE, "mine");
        assertThat(run(write, write).failure()).hasMessageContaining("Two parallel nodes wrote note");
    }

    @Test
    void theFirstNodeKeepsItsStepsWhenAConditionChoseIt() {
        Agent routed = new Forked(null, null) {
            @Override
            public StateGraph<State> graph() throws GraphStateException {
                return State.graph()
                        .addNode(
                                "ask",
                                node((_, run) ->
                                        Update.of(NOTE, run.ask(Question.text("why", Ask::text), new Ask("Why?")))))
                        .addConditionalEdges(START, edge_async(_ -> "one"), Map.of("one", "ask", "other", END))
                        .addEdge("ask", END);
            }
        };
        assertThat(TestRun.chat(routed, new ScriptedModel(), "go")
                        .answer("Because")
                        .value(NOTE))
                .contains("Because");
    }
}
