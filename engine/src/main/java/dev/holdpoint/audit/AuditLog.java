package dev.holdpoint.audit;

import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.OwnerSelector;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.random.RandomGenerator;

/** One replica's access to the audit log. Every method throws {@link RequestException} if the store fails. */
public final class AuditLog {
    private static final int ENTRIES_PER_SEGMENT = 4_096;
    private static final int SALT_BYTES = 16;
    private static final Duration MAX_LINGER = Duration.ofMillis(40);

    private final RandomGenerator salts;
    private final GroupCommit commits;
    private final Remover remover;
    private final AuditReader reader;

    public AuditLog(Store store, Retention retention, RequestMemory memory) {
        this(store, retention, memory, ENTRIES_PER_SEGMENT, new SecureRandom(), MAX_LINGER);
    }

    AuditLog(
            Store store,
            Retention retention,
            RequestMemory memory,
            int entriesPerSegment,
            RandomGenerator salts,
            Duration maxLinger) {
        var segments = new Segments(store);
        var writing = new ReentrantLock();
        this.salts = salts;
        this.commits = new GroupCommit(new ChainWriter(segments, retention, entriesPerSegment), writing, maxLinger);
        this.remover = new Remover(segments, retention, writing);
        this.reader = new AuditReader(segments, retention, memory);
    }

    /** Returns once the entries are stored, in their order. An entry that is offered again, by any replica, is stored once. */
    public void append(List<AuditEntry> entries) throws InterruptedException {
        commits.append(entries.stream().map(entry -> Offer.of(entry, newSalt())).toList());
    }

    private String newSalt() {
        var salt = new byte[SALT_BYTES];
        salts.nextBytes(salt);
        return HexFormat.of().formatHex(salt);
    }

    public AuditReader reader() {
        return reader;
    }

    /**
     * Erases the words of a run's entries and leaves the chain valid. It does not reach entries that are still in an outbox.
     *
     * @return how many entries had words
     */
    public int eraseWords(String runId) throws InterruptedException {
        return remover.eraseWords(runId);
    }

    /** Like {@link #eraseWords(String)}, for every run of these owners and for what they wrote on other people's. */
    public int eraseWords(OwnerSelector owners) throws InterruptedException {
        return remover.eraseWords(new OwnersWords(owners));
    }

    /** Deletes the entries that have expired, oldest first. */
    public void deleteExpired() throws InterruptedException {
        remover.deleteExpired();
    }
}
