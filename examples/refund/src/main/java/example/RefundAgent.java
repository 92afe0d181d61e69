package example;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.jspecify.annotations.NullMarked;

@NullMarked
public final class RefundAgent implements Agent {
    public record Claim(String order, int euros) {}

    private static final Question<Claim, Boolean> APPROVAL = Question.yesNo(
            "refund_approval", claim -> "Refund " + claim.euros() + " euros for order " + claim.order() + "?");

    @Override
    public String name() {
        return "refund";
    }

    @Override
    public String description() {
        return "Refunds an order, once a person approves";
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("refund", node(this::refund))
                .addEdge(START, "refund")
                .addEdge("refund", END);
    }

    private Update refund(State state, RunContext run) {
        Prompt prompt = Prompt.of(
                "Find the order and the amount.", state.messages().getLast().text());
        Claim claim = run.model("read", prompt, Claim.class);
        if (run.ask(APPROVAL, claim)) {
            // Call your payment provider here, with key as its idempotency key.
            String receipt = run.idempotentEffect("pay", String.class, key -> "R-" + key.substring(0, 8));
            run.say("Refunded. Your receipt is " + receipt + ".");
        } else {
            run.say("Nothing was refunded.");
        }
        return Update.none();
    }

    /** Lets you try it with no model. */
    @Override
    public Object offlineReply(String step, Prompt prompt) {
        return new Claim("A-1", 20);
    }
}
