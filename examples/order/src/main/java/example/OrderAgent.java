package example;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import java.time.Duration;
import java.util.Optional;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.jspecify.annotations.NullMarked;

/** Waits for the carrier to scan an order's parcel, and asks a person when no scan comes. */
@NullMarked
public final class OrderAgent implements Agent {
    public record Scan(String depot) {}

    public record Overdue(String order) {}

    /** Short, so that you can try it. A real shop would wait for days. */
    static final Duration SCAN_WITHIN = Duration.ofMinutes(1);

    static final Duration DELIVERY_TAKES = Duration.ofSeconds(5);

    private static final Question<Overdue, Boolean> SEND_AGAIN = Question.yesNo(
            "send_again", overdue -> "The parcel of " + overdue.order() + " was not scanned. Send another?");

    @Override
    public String name() {
        return "order";
    }

    @Override
    public String description() {
        return "Follows an order's parcel until it is delivered";
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("follow", node(OrderAgent::follow))
                .addEdge(START, "follow")
                .addEdge("follow", END);
    }

    private static Update follow(State state, RunContext run) {
        String order = state.messages().getLast().text();
        for (int parcel = 1; ; parcel++) {
            // Call your carrier here, with key as its idempotency key.
            String label = run.idempotentEffect("ship " + parcel, String.class, key -> "P-" + key.substring(0, 8));
            run.say("Parcel " + label + " is with the carrier.");
            Optional<Scan> scan = run.awaitSignal("scanned", Scan.class, SCAN_WITHIN);
            if (scan.isPresent()) {
                run.say("It was scanned in " + scan.get().depot() + ".");
                run.sleep("delivery", DELIVERY_TAKES);
                run.say("It should have arrived by now. Was everything in order?");
                return Update.none();
            }
            if (!run.ask(SEND_AGAIN, new Overdue(order))) {
                run.say("No other parcel was sent.");
                return Update.none();
            }
        }
    }
}
