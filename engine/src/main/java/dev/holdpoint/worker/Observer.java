package dev.holdpoint.worker;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.Spans;
import java.util.List;

/** Hears what the engine does, for metrics and traces. */
public interface Observer {
    Observer NONE = new Observer() {};

    /** One worker's pass through its graph. */
    interface TurnObserver extends Spans {
        TurnObserver NONE = new TurnObserver() {};

        default Model around(Model model) {
            return model;
        }

        /** The first token of a streamed reply is on its way. */
        default void firstToken() {}

        /** {@code said} is what the agent has said in this pass. */
        default void end(Outcome outcome, List<Message> said) {}
    }

    /** {@code thread} has the latest turn's run and conversation at hand. */
    default TurnObserver begin(ThreadView thread, Agent agent) {
        return TurnObserver.NONE;
    }

    default void tookOver() {}
}
