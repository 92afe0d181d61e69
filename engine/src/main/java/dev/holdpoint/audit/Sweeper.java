package dev.holdpoint.audit;

import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Deletes expired entries in the background. The log has no due time, so the engine's poll never comes to it. */
public final class Sweeper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
    private static final long MIN_PAUSE_MILLIS = 100;
    private static final long MAX_PAUSE_MILLIS = 60_000;

    private final Thread thread;

    public Sweeper(AuditLog log, Duration retention) {
        long pause = Math.clamp(retention.toMillis() / 10, MIN_PAUSE_MILLIS, MAX_PAUSE_MILLIS);
        this.thread = Thread.ofVirtual().name("audit-sweep").start(() -> repeat(log, pause));
    }

    private static void repeat(AuditLog log, long pause) {
        try {
            while (true) {
                sweep(log);
                Thread.sleep(pause);
            }
        } catch (InterruptedException stopped) {
            // close() interrupts this thread to stop it.
        }
    }

    private static void sweep(AuditLog log) throws InterruptedException {
        try {
            log.deleteExpired();
        } catch (RequestException unavailable) {
            // The engine's poll reports a store that is down.
        } catch (RuntimeException e) {
            LOG.error("Expired audit entries could not be deleted", e);
        }
    }

    @Override
    public void close() {
        thread.interrupt();
    }
}
