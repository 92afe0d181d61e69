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
    private int consecutiveFailures;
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
            // A probe's first token closes the circuit, so other calls need not wait for the end of a long reply.
            Reply reply = model.call(step, prompt, isOpen() ? new Probe(listener) : listener);
            recordSuccess();
            return reply;
        } catch (ModelException fault) {
            // An error that is not retryable concerns one request, and shows that the provider is up.
            if (fault.retryAfter().isPresent()) recordFailure(fault);
            else recordSuccess();
            throw fault;
        }
    }

    private synchronized boolean isOpen() {
        return consecutiveFailures >= FAILURES_TO_OPEN;
    }

    /** While the circuit is open, admits one probe per interval, so a probe that hangs or is cancelled cannot block the next. */
    private synchronized void admit() {
        if (!isOpen()) return;
        if (clock.instant().isBefore(nextProbe)) {
            throw ModelException.lasting(
                    "model_unavailable",
                    "The model was not called, since its last " + consecutiveFailures
                            + " calls failed. Retry in a few seconds. " + lastFault);
        }
        nextProbe = clock.instant().plus(BETWEEN_PROBES);
    }

    private synchronized void recordSuccess() {
        consecutiveFailures = 0;
    }

    private synchronized void recordFailure(ModelException fault) {
        // Keep only the code: the provider's message may quote a prompt, and other callers see this text.
        lastFault = "The last fault was " + fault.code() + ".";
        if (++consecutiveFailures == FAILURES_TO_OPEN)
            nextProbe = clock.instant().plus(BETWEEN_PROBES);
    }

    private final class Probe extends ForwardingListener {
        Probe(Listener listener) {
            super(listener);
        }

        @Override
        public void text(String piece) {
            recordSuccess();
            super.text(piece);
        }
    }
}
