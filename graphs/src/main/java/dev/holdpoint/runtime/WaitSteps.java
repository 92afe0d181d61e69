package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.wait.SignalInbox;
import java.time.Duration;
import java.util.Optional;

/** Runs a node's timers and its waits for signals. */
record WaitSteps(Scope scope) {
    private static final String BODY = "body";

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
            try {
                return Optional.ofNullable(result.get(BODY)).map(body -> SignalBodies.read(body, type));
            } catch (IllegalArgumentException misfit) {
                // A signal that came early could not be checked then. A sender's mistake must not end the run.
                problem = requireNonNull(misfit.getMessage());
                scope.record(step, new Step.Rejected(problem));
            }
        }
        throw scope.pause(step, new Wait.Signal(name, type.getName(), timeout, problem));
    }
}
