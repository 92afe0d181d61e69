package dev.holdpoint.simulation;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Reply;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** An agent with every kind of step: a streamed reply, a judgement, a question in a loop, and both kinds of effect. */
final class Payout implements Agent, Model {
    private static final Key<Boolean> APPROVED = Key.of("approved", Boolean.class);
    private static final Key<Integer> ROUND = Key.of("round", Integer.class);
    private static final Question<Draft, Boolean> APPROVAL = Question.yesNo("approval", Draft::text);

    private final Scheduler scheduler;
    private final Witness witness;
    private int replies;

    record Draft(String text) {}

    /** Hears what reaches the outside world. A run is known by its first message. */
    interface Witness {
        void modelCalled(String run, String step);

        void performed(String run, String effect, String key);
    }

    Payout(Scheduler scheduler, Witness witness) {
        this.scheduler = scheduler;
        this.witness = witness;
    }

    @Override
    public String name() {
        return "payout";
    }

    @Override
    public String description() {
        return "";
    }

    @Override
    public List<Key<?>> keys() {
        return List.of(APPROVED, ROUND);
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("draft", node(Payout::draft))
                .addNode("pay", node(this::pay))
                .addEdge(START, "draft")
                .addConditionalEdges(
                        "draft",
                        edge_async(state -> state.get(APPROVED).toString()),
                        Map.of("true", "pay", "false", "draft"))
                .addEdge("pay", END);
    }

    private static Update draft(State state, RunContext run) {
        int round = state.find(ROUND).orElse(0);
        Prompt prompt = Prompt.of("", state.messages().getFirst().text());
        run.model("judge" + round, prompt, Draft.class);
        String text = run.reply("write" + round, prompt).text();
        return Update.of(APPROVED, run.ask(APPROVAL, new Draft(text))).and(ROUND, round + 1);
    }

    private Update pay(State state, RunContext run) {
        String name = state.messages().getFirst().text();
        run.effect("charge", Boolean.class, key -> perform(name, "charge", key));
        run.idempotentEffect("receipt", Boolean.class, key -> perform(name, "receipt", key));
        run.say("paid");
        return Update.none();
    }

    private boolean perform(String run, String effect, String key) throws InterruptedException {
        takeTime();
        witness.performed(run, effect, key);
        takeTime();
        return true;
    }

    /** Each reply is a different text, in two pieces. */
    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        takeTime();
        witness.modelCalled(prompt.userText(), step);
        String text = "<" + ++replies + ">";
        listener.text(text.substring(0, 1));
        takeTime();
        listener.text(text.substring(1));
        takeTime();
        return new Reply(
                new Message.Assistant(step.startsWith("judge") ? Json.text(new Draft(text)) : text),
                Finish.WHOLE,
                Usage.NONE);
    }

    private void takeTime() throws InterruptedException {
        if (!scheduler.pause()) throw new InterruptedException();
    }
}
