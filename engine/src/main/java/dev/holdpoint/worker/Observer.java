package dev.holdpoint.worker;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.Spans;
import java.util.List;

/** Receives engine events, for metrics and traces. */
public interface Observer {
    Observer NONE = new Observer() {};

    /** Observes one worker's execution of a turn. */
    interface TurnObserver extends Spans {
        TurnObserver NONE = new TurnObserver() {};

        default Model around(Model model) {
            return model;
        }

        /** Called when the first token of a streamed reply arrives. */
        default void firstToken() {}

        /** {@code said} holds the messages that the agent produced in this execution. */
        default void end(Outcome outcome, List<Message> said) {}
    }

    /** {@code thread} has the latest turn's run and messages already loaded. */
    default TurnObserver begin(ThreadView thread, Agent agent) {
        return TurnObserver.NONE;
    }

    default void tookOver() {}
}
