package dev.holdpoint.model;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** Retries a model call after a transient error, and waits for a model that is still loading. */
final class RetryingModel implements Model {
    static final int ATTEMPTS = 3;

    private static final long FIRST_BACKOFF_MILLIS = 400;
    /** A longer retry-after fails the call with its cause, rather than keep a person waiting. The run can be retried. */
    private static final Duration MAX_WAIT = Duration.ofSeconds(90);

    private static final Duration LOADING_POLL = Duration.ofSeconds(1);

    private final Model model;
    private final Sleeper sleeper;
    private final Duration loadingTime;

    interface Sleeper {
        void sleep(Duration duration) throws InterruptedException;
    }

    /** {@code loadingTime} is how long a model that is still loading is waited for. */
    RetryingModel(Model model, Sleeper sleeper, Duration loadingTime) {
        this.model = model;
        this.sleeper = sleeper;
        this.loadingTime = loadingTime;
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        return retry(() -> onceLoaded(step, prompt, listener), sleeper, listener::restart);
    }

    /** Polls while the model is loading. A loading server may restart, so connection errors after the first "loading" are retried too. */
    private Reply onceLoaded(String step, Prompt prompt, Listener listener) throws InterruptedException {
        for (Duration waited = Duration.ZERO; ; waited = waited.plus(LOADING_POLL)) {
            try {
                return model.call(step, prompt, listener);
            } catch (ModelException fault) {
                boolean unreachable = fault.code().equals("model_unavailable") && fault.getCause() == null;
                if (!fault.code().equals(Faults.LOADING) && !(unreachable && waited.isPositive())) throw fault;
                if (waited.compareTo(loadingTime) >= 0)
                    throw ModelException.lasting(
                            "model_unavailable",
                            "The model was still loading after " + waited.toSeconds() + " s (HOLDPOINT_MODEL_TIMEOUT). "
                                    + fault.getMessage());
                sleeper.sleep(LOADING_POLL);
                listener.restart();
            }
        }
    }

    interface Attempt<T> {
        T make() throws InterruptedException;
    }

    static <T> T retry(Attempt<T> call, Sleeper sleeper, Runnable beforeNext) throws InterruptedException {
        for (int attempt = 1; ; attempt++) {
            try {
                return call.make();
            } catch (ModelException fault) {
                if (Thread.interrupted()) throw new InterruptedException();
                Optional<Duration> asked = fault.retryAfter().filter(wait -> wait.compareTo(MAX_WAIT) <= 0);
                if (asked.isEmpty() || attempt == ATTEMPTS) throw fault;
                sleeper.sleep(backoff(attempt, asked.get()));
                beforeNext.run();
            }
        }
    }

    /** Exponential backoff of at least the provider's retry-after. Jitter spreads out calls that failed together. */
    private static Duration backoff(int attempt, Duration asked) {
        long half = (FIRST_BACKOFF_MILLIS << (attempt - 1)) / 2;
        return Duration.ofMillis(
                Math.max(asked.toMillis(), half) + ThreadLocalRandom.current().nextLong(half));
    }
}
