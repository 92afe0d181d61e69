package dev.holdpoint.worker;

import dev.holdpoint.thread.AuditEntry;
import java.util.List;

/** Takes a thread's audit entries from its outbox. */
@FunctionalInterface
public interface AuditSink {
    /**
     * Returns once the entries are stored, in their order. Any replica may offer an entry again, also at the same moment, and
     * it must still be stored once.
     *
     * @throws dev.holdpoint.thread.RequestException if the store cannot be reached
     */
    void append(List<AuditEntry> entries) throws InterruptedException;
}
