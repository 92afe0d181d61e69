package dev.holdpoint.server;

import dev.holdpoint.audit.AuditLog;
import dev.holdpoint.audit.Retention;
import dev.holdpoint.audit.Sweeper;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.store.Store;
import dev.holdpoint.worker.AuditSink;
import java.time.Duration;

/** Connects the audit log to its store, and sweeps it. */
final class AuditWiring implements AutoCloseable {
    private final AuditLog log;
    private final Sweeper sweeper;

    AuditWiring(Store store, ThreadRepository repository, Duration retention) {
        this.log = new AuditLog(store, new Retention(retention, store.clock()), repository.memory());
        this.sweeper = new Sweeper(log, retention);
    }

    AuditLog log() {
        return log;
    }

    AuditSink sink() {
        return log::append;
    }

    @Override
    public void close() {
        sweeper.close();
    }
}
