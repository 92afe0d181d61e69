package dev.holdpoint.model;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.runtime.ForwardingListener;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.SequencedMap;

/**
 * Fails at once while a model is down, so that callers are not kept waiting and the provider is left to recover. Each caller
 * has a circuit of their own, since a provider may fail on one caller's prompts alone.
 */
final class CircuitBreaker {
    static final int FAILURES_TO_OPEN = 10;
    static final Duration BETWEEN_PROBES = Duration.ofSeconds(5);
    private static final int MAX_CIRCUITS = 10_000;

    private final Model model;
    private final InstantSource clock;
    /** The callers whose last call failed, with the one that failed longest ago first. */
    private final SequencedMap<String, Failures> failing = new LinkedHashMap<>();

    /** Only a fault's code is kept, since the provider's message may quote a prompt. */
    private record Failures(int count, String lastCode, Instant nextProbe) {}

    CircuitBreaker(Model model, InstantSource clock) {
        this.model = model;
        this.clock = clock;
    }

    Model forCaller(String caller) {
        return (step, prompt, listener) -> {
            boolean probe = admit(caller);
            try {
                Model.Reply reply = model.call(step, prompt, probe ? closingAtFirstToken(caller, listener) : listener);
                recordSuccess(caller);
                return reply;
            } catch (ModelException fault) {
                // An error that is not retryable concerns one request, and shows that the provider is up.
                if (fault.retryAfter().isPresent()) recordFailure(caller, fault);
                else recordSuccess(caller);
                throw fault;
            }
        };
    }

    /**
     * While the circuit is open, admits one probe per interval, so a probe that hangs or is cancelled cannot block the next.
     * Returns whether the call is a probe.
     */
    private synchronized boolean admit(String caller) {
        Failures failures = failing.get(caller);
        if (failures == null || failures.count() < FAILURES_TO_OPEN) return false;
        if (clock.instant().isBefore(failures.nextProbe())) {
            throw ModelException.lasting(
                    "model_unavailable",
                    "The model was not called, since its last " + failures.count()
                            + " calls failed. Retry in a few seconds. The last fault was " + failures.lastCode() + ".");
        }
        failing.put(
                caller,
                new Failures(
                        failures.count(), failures.lastCode(), clock.instant().plus(BETWEEN_PROBES)));
        return true;
    }

    private synchronized void recordSuccess(String caller) {
        failing.remove(caller);
    }

    private synchronized void recordFailure(String caller, ModelException fault) {
        Failures before = failing.getOrDefault(caller, new Failures(0, "", Instant.MIN));
        int count = before.count() + 1;
        failing.putLast(
                caller,
                new Failures(
                        count,
                        fault.code(),
                        count == FAILURES_TO_OPEN ? clock.instant().plus(BETWEEN_PROBES) : before.nextProbe()));
        if (failing.size() > MAX_CIRCUITS) failing.pollFirstEntry();
    }

    /** A probe's first token closes the circuit, so other calls need not wait for the end of a long reply. */
    private Model.Listener closingAtFirstToken(String caller, Model.Listener listener) {
        return new ForwardingListener(listener) {
            @Override
            public void text(String piece) {
                recordSuccess(caller);
                super.text(piece);
            }
        };
    }
}
