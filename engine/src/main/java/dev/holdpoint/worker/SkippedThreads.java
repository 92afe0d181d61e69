package dev.holdpoint.worker;

import dev.holdpoint.report.StackTraces;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.time.Duration;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Due threads that this replica cannot serve now, with the time at which to try each again. */
final class SkippedThreads {
    private static final Logger LOG = LoggerFactory.getLogger(SkippedThreads.class);
    private static final Duration SKIP_TIME = Duration.ofMinutes(1);

    private final LongSupplier clock;
    private final Duration retryTime;
    private final ConcurrentMap<ThreadId, Long> skippedUntil = new ConcurrentHashMap<>();

    /** {@code retryTime} is how long a thread is skipped if the store was unavailable. */
    SkippedThreads(LongSupplier clock, Duration retryTime) {
        this.clock = clock;
        this.retryTime = retryTime;
    }

    interface Service {
        boolean run() throws InterruptedException;
    }

    /** Runs background work on a thread. If it fails, the thread is skipped for a while, and the result is false. */
    boolean serve(ThreadId id, Service service) {
        try {
            return service.run();
        } catch (RequestException | InterruptedException unavailable) {
            if (unavailable instanceof RequestException refusal && refusal.kind() == RequestException.Kind.TOO_LARGE) {
                LOG.error("The thread {} is due and cannot be served. {}", id, refusal.getMessage());
                skip(id);
            } else {
                skipUntil(id, clock.getAsLong() + retryTime.toMillis());
            }
        } catch (RuntimeException e) {
            LOG.error("The thread {} is due and cannot be served: {}", id, StackTraces.withoutMessages(e));
            skip(id);
        }
        return false;
    }

    void skip(ThreadId id) {
        skipUntil(id, clock.getAsLong() + SKIP_TIME.toMillis());
    }

    void skipUntil(ThreadId id, long time) {
        skippedUntil.put(id, time);
    }

    void remove(ThreadId id) {
        skippedUntil.remove(id);
    }

    /** Removes the threads whose time has come, and passes each to the listener. */
    void expire(Consumer<ThreadId> listener) {
        long now = clock.getAsLong();
        skippedUntil.forEach((id, until) -> {
            if (until <= now && skippedUntil.remove(id, until)) listener.accept(id);
        });
    }

    boolean contains(ThreadId id) {
        return skippedUntil.containsKey(id);
    }

    int size() {
        return skippedUntil.size();
    }
}
