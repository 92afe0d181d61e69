package dev.holdpoint.server;

import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.store.Store;
import dev.holdpoint.worker.AuditSink;
import java.time.Duration;
import java.util.List;

/** Connects the audit log to its store and its routes. */
final class AuditWiring {
    AuditWiring(Store store, ThreadRepository repository, Duration retention) {}

    AuditSink sink() {
        return _ -> {};
    }

    List<Protocol> protocols(EngineApi services) {
        return List.of();
    }
}
