package dev.holdpoint.worker;

import static dev.holdpoint.api.Node.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** An answer that is taken in a running turn, when that turn waits, fails, or goes on to another node. */
class EarlyAnswerTest {
    private static final Question<Subject, String> DETAIL = Question.text("detail", Subject::name);

    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    private final Engines engines = new Engines(rig);
    private final CountDownLatch begun = new CountDownLatch(1);
    private final CountDownLatch release = new CountDownLatch(1);
    private final List<String> heard = new CopyOnWriteArrayList<>();

    record Subject(String name) {}

    private static List<String> askBoth(RunContext run) {
        return run.together(
                "both",
                Stream.of("first", "second")
                        .<Function<RunContext, String>>map(name -> branch -> branch.ask(DETAIL, new Subject(name)))
                        .toList());
    }

    private void hold() {
        begun.countDown();
        try {
            release.await();
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
    }

    private static List<Id> questionsOf(Engines.Replica replica, Id run) {
        return replica.await(run, RunStatus.INTERRUPTED).open().stream()
                .map(question -> run.thread().id(question.number()))
                .toList();
    }

    private static void answer(Engines.Replica replica, Id question, String text) {
        replica.services().questions().answer(Caller.ANONYMOUS, new Answer(question, Json.tree(text), null), null);
    }

    @Test
    void itsWordsJoinTheConversationOnceIfTheTurnHadNotBegun() {
        var memory = new Pool(1_000);
        engines.capacity = () -> new Capacity(10, 10, memory);
        Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
            heard.addAll(askBoth(run));
            return Update.none();
        }));
        Id run = replica.start("custom", "Go");
        List<Id> questions = questionsOf(replica, run);

        Pool.Account full = memory.open("someone");
        full.record(1_000_000);
        answer(replica, questions.get(0), "red");
        answer(replica, questions.get(1), "round");
        full.close();
        replica.engine().tick();

        assertThat(replica.await(run, RunStatus.COMPLETE).messages())
                .map(Message::text)
                .endsWith("red", "round")
                .doesNotHaveDuplicates();
        assertThat(heard).containsExactly("red", "round");
    }

    @Test
    void aRetryHasItIfTheSiblingFailed() throws InterruptedException {
        var failing = new AtomicBoolean(true);
        var asked = new AtomicBoolean();
        Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
            if (asked.getAndSet(true) && failing.getAndSet(false)) {
                hold();
                throw new RunFailure("down", "It is down.");
            }
            heard.addAll(askBoth(run));
            return Update.none();
        }));
        Id run = replica.start("custom", "Go");
        List<Id> questions = questionsOf(replica, run);
        answer(replica, questions.get(0), "red");
        assertThat(begun.await(1, TimeUnit.MINUTES)).isTrue();
        answer(replica, questions.get(1), "round");
        release.countDown();
        replica.await(run, RunStatus.ERROR);

        replica.services().runs().retry(Caller.ANONYMOUS, run, null);

        assertThat(replica.await(run, RunStatus.COMPLETE).messages())
                .map(Message::text)
                .endsWith("red", "round");
        assertThat(heard).containsExactly("red", "round");
    }

    /** Its first node asks only on its first pass. Its second asks the same questions. */
    private final class TwoNodes implements Agent {
        private final AtomicBoolean asked = new AtomicBoolean();

        @Override
        public String name() {
            return "custom";
        }

        @Override
        public String version() {
            return "1";
        }

        @Override
        public String description() {
            return "";
        }

        @Override
        public Update initialState(Inputs inputs) {
            return Update.none();
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph()
                    .addNode("one", node((_, run) -> {
                        if (!asked.getAndSet(true)) heard.addAll(askBoth(run));
                        return Update.none();
                    }))
                    .addNode("two", node((_, run) -> {
                        run.effect("hold", Boolean.class, _ -> {
                            hold();
                            return true;
                        });
                        heard.addAll(askBoth(run));
                        return Update.none();
                    }))
                    .addEdge(START, "one")
                    .addEdge("one", "two")
                    .addEdge("two", END);
        }
    }

    @Test
    void aQuestionThatItsNodeLeftBehindCannotBeAnsweredForTheNextNode() throws InterruptedException {
        Engines.Replica replica = engines.replica(new TwoNodes());
        Id run = replica.start("custom", "Go");
        List<Id> questions = questionsOf(replica, run);
        answer(replica, questions.get(0), "red");
        assertThat(begun.await(1, TimeUnit.MINUTES)).isTrue();

        assertThatThrownBy(() -> answer(replica, questions.get(1), "round")).hasMessageContaining("cancelled");
        release.countDown();

        assertThat(questionsOf(replica, run)).hasSize(2).doesNotContainAnyElementsOf(questions);
    }
}
