package dev.holdpoint.runtime;

import static dev.holdpoint.api.Node.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.Test;

/** What RunContext promises an author. These also guard our use of langgraph4j's hook and saver. */
class StepsTest {
    private static final Key<Boolean> AGAIN = Key.of("again", Boolean.class);
    private static final Key<Asked> KEPT = Key.of("kept", Asked.class);
    private static final Question<Asked, Boolean> FIRST = Question.yesNo("first", Asked::text);
    private static final Question<Asked, String> SECOND = Question.text("second", Asked::text);

    private final ScriptedModel model = new ScriptedModel().on("talk", "words");
    private final List<String> keys = new ArrayList<>();

    record Asked(String text) {}

    /** Visits its one node until that leaves {@link #AGAIN} unset or false. */
    private record Loop(String name, String description, Node body) implements Agent {
        @Override
        public List<Key<?>> keys() {
            return List.of(AGAIN, KEPT);
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph()
                    .addNode("only", node(body))
                    .addEdge(START, "only")
                    .addConditionalEdges(
                            "only",
                            edge_async(state -> state.find(AGAIN).orElse(false).toString()),
                            Map.of("true", "only", "false", END));
        }
    }

    private TestRun start(Node body) {
        return TestRun.chat(new Loop("loop", "", body), model, "go");
    }

    @Test
    void aNodeThatPausesTwiceRepeatsNoStep() {
        TestRun run = start((_, context) -> {
            context.say("once");
            context.reply("talk", Prompt.of("a", "b"));
            context.effect("act", Boolean.class, keys::add);
            boolean first = context.ask(FIRST, new Asked("First?"));
            context.say(first + " " + context.ask(SECOND, new Asked("Second?")));
            return Update.none();
        });
        assertThat(run.answer("no").answer("fine").said()).containsExactly("once", "words", "false fine");
        assertThat(model.prompts("talk")).hasSize(1);
        assertThat(keys).hasSize(1);
    }

    @Test
    void aLoopAsksAfreshUnderANewKey() {
        TestRun run = start((_, context) -> {
            context.effect("act", Boolean.class, keys::add);
            return Update.of(AGAIN, context.ask(FIRST, new Asked("Again?")));
        });
        assertThat(run.answer(true).answer(false).isComplete()).isTrue();
        assertThat(keys).hasSize(2).doesNotHaveDuplicates();
    }

    @Test
    void aRecordInTheStateKeepsItsTypeAcrossAPause() {
        TestRun run = start((state, context) -> {
            if (state.find(KEPT).isEmpty())
                return Update.of(KEPT, new Asked("kept")).and(AGAIN, true);
            context.ask(FIRST, new Asked("?"));
            context.say(state.get(KEPT).text());
            return Update.of(AGAIN, false);
        });
        assertThat(run.answer(true).said()).containsExactly("kept");
    }

    @Test
    void aNameUsedTwiceIsAnError() {
        TestRun run = start((_, context) -> {
            context.effect("act", Boolean.class, keys::add);
            context.effect("act", Boolean.class, keys::add);
            return Update.none();
        });
        assertThat(run.failure()).hasMessageContaining("\"act\" twice");
        assertThat(keys).hasSize(1);
    }

    @Test
    void aNodeCannotSwallowItsPause() {
        TestRun run = start((_, context) -> {
            try {
                context.ask(FIRST, new Asked("?"));
            } catch (Exception e) {
                context.say("swallowed");
            }
            return Update.none();
        });
        assertThat(run.question().type()).isEqualTo("first");
        assertThat(run.said()).isEmpty();
    }

    @Test
    void anEffectOfUnknownOutcomeRunsAgainOnlyWithConsent() {
        TestRun run = start((_, context) -> {
            context.effect("charge", Boolean.class, key -> {
                keys.add(key);
                throw new IOException("card 4111");
            });
            return Update.none();
        });
        assertThat(run.failure()).hasMessageContaining("charge").hasMessageNotContaining("4111");
        assertThat(run.retry().question().type()).isEqualTo("effect_unconfirmed");
        assertThat(keys).hasSize(1);

        run.answer("yes").retry().answer("no");
        assertThat(run.failure()).hasMessageContaining("was not run again");
        assertThat(keys).hasSize(2).containsOnly(keys.getFirst());
    }

    @Test
    void anEndlessLoopMeetsTheStepLimit() {
        TestRun run = start((_, _) -> Update.of(AGAIN, true));
        assertThat(run.failure()).hasMessageContaining("limit of 1000 steps");
        assertThat(run.path()).hasSize(1_000);
    }
}
