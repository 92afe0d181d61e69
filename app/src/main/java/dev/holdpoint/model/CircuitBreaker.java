package dev.holdpoint.model;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/** Fails at once while a model is down, so that callers are not kept waiting and the provider is left to recover. */
final class CircuitBreaker implements Model {
    static final int FAILURES_TO_OPEN = 10;
    static final Duration BETWEEN_PROBES = Duration.ofSeconds(5);

    private final Model model;
    private final InstantSource clock;
    private int failuresInARow;
    private Instant nextProbe = Instant.MIN;
    private String lastFault = "";

    CircuitBreaker(Model model, InstantSource clock) {
        this.model = model;
        this.clock = clock;
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        admit();
        try {
            // A probe's first words close the circuit, so that others need not wait for the end of a long reply.
            Reply reply = model.call(step, prompt, isOpen() ? new Probe(listener) : listener);
            answered();
            return reply;
        } catch (ModelException fault) {
            // A provider that refuses one request for good is up.
            if (fault.retryAfter().isPresent()) failed(fault);
            else answered();
            throw fault;
        }
    }

    private synchronized boolean isOpen() {
        return failuresInARow >= FAILURES_TO_OPEN;
    }

    /** Probes are spaced by time alone, so one that hangs or is cancelled cannot keep the circuit open. */
    private synchronized void admit() {
        if (!isOpen()) return;
        if (clock.instant().isBefore(nextProbe)) {
            throw ModelException.lasting(
                    "model_unavailable",
                    "The model was not called, since its last " + failuresInARow
                            + " calls failed. Retry in a few seconds. " + lastFault);
        }
        nextProbe = clock.instant().plus(BETWEEN_PROBES);
    }

    private synchronized void answered() {
        failuresInARow = 0;
    }

    private synchronized void failed(ModelException fault) {
        // A provider's own words may quote a prompt, and this goes to other callers.
        lastFault = "The last fault was " + fault.code() + ".";
        if (++failuresInARow == FAILURES_TO_OPEN) nextProbe = clock.instant().plus(BETWEEN_PROBES);
    }

    private final class Probe extends ForwardingListener {
        Probe(Listener listener) {
            super(listener);
        }

        @Override
        public void text(String piece) {
            answered();
            super.text(piece);
        }
    }
}
