package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.wait.SignalInbox;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a node's timers and its waits for signals. */
record WaitSteps(Scope scope) {
    private static final Logger LOG = LoggerFactory.getLogger(WaitSteps.class);
    private static final String BODY = "body";
    /** Marks a signal that the node has been given. It may have acted on it, so the wait cannot open again. */
    private static final String TAKEN = "#taken";

    /** What is recorded for a wait that is over: its signal's body, or nothing if its time was up. */
    static Step result(Optional<JsonNode> body) {
        ObjectNode result = Json.object();
        body.ifPresent(given -> result.set(BODY, given));
        return new Step.Done(result);
    }

    void sleep(String step, String name, Duration duration) {
        if (!(scope.get(step) instanceof Step.Done)) throw scope.pause(step, new Wait.Timer(name, duration));
    }

    <T> Optional<T> awaitSignal(String step, String name, Class<T> type, Duration timeout) {
        SignalInbox.problemWithName(name).ifPresent(problem -> {
            throw new RunFailure("agent_error", problem);
        });
        String problem = scope.get(step) instanceof Step.Rejected earlier ? earlier.problem() : null;
        if (scope.get(step) instanceof Step.Done(JsonNode result)) {
            if (!result.has(BODY)) return Optional.empty();
            boolean taken = scope.get(step + TAKEN) != null;
            try {
                T signal = SignalBodies.read(result.get(BODY), type);
                if (!taken) scope.record(step + TAKEN, new Step.Marked());
                return Optional.of(signal);
            } catch (IllegalArgumentException misfit) {
                if (taken)
                    throw FatalFailure.suspend(
                            "signal_changed",
                            "The signal " + name + ", which the node has already taken, no longer fits "
                                    + type.getSimpleName() + ". Retry the run once the class accepts it again.");
                // A signal that came early could not be checked then. A sender's mistake must not end the run.
                LOG.warn("A kept signal {} does not fit {}, and was dropped.", name, type.getName());
                problem = requireNonNull(misfit.getMessage());
                scope.record(step, new Step.Rejected(problem));
            }
        }
        throw scope.pause(step, new Wait.Signal(name, type.getName(), timeout, problem));
    }
}
