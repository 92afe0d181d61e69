package dev.holdpoint.worker;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.transition.WorkerTransitions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/**
 * Buffers one worker's journal entries, and commits them in numbered batches under its claim. A batch whose outcome is
 * unknown is resent under the same number before any later batch.
 */
final class JournalWriter {
    /** With the engine's tick, this keeps an entry from waiting more than 50 ms. */
    private static final long MIN_BATCH_MILLIS = 25;
    /** Tokens wait longer as a reply goes on, since each batch is a commit. Their reader still gets six batches a second. */
    private static final long MAX_BATCH_MILLIS = 140;

    private final ThreadRepository repository;
    private final WorkerTransitions.Claim claim;
    private final String agentVersion;
    private final Duration leaseTime;
    private final Lock sending;
    private final List<JournalEntry> pending = new ArrayList<>();

    private volatile ThreadView thread;
    private int numbered;
    private WorkerTransitions.@Nullable Batch unconfirmed;
    private volatile long ownVersion;
    private volatile long storedAt;
    private long flushAt = Long.MAX_VALUE;
    private long drainedAt;
    private boolean replyExpected;
    private long batchMillis = MIN_BATCH_MILLIS;

    JournalWriter(
            ThreadRepository repository, ThreadView thread, String agentVersion, Duration leaseTime, Lock sending) {
        this.sending = sending;
        this.repository = repository;
        this.thread = thread;
        this.claim = WorkerTransitions.Claim.of(thread.latestTurn().orElseThrow());
        this.agentVersion = agentVersion;
        this.leaseTime = leaseTime;
        this.storedAt = thread.header().touchedAt();
    }

    WorkerTransitions.Claim claim() {
        return claim;
    }

    /** The thread as of this writer's last commit. */
    ThreadView thread() {
        return thread;
    }

    synchronized void add(JournalEntry entry) {
        if (!(entry instanceof JournalEntry.TextStreamed)) {
            batchMillis = MIN_BATCH_MILLIS;
            flushAt = Math.min(flushAt, repository.now() + batchMillis);
        } else if (pending.isEmpty()) {
            // Counted from the last batch, so that tokens which were read after a pause do not wait again.
            flushAt = drainedAt + batchMillis;
            batchMillis = Math.min(2 * batchMillis, MAX_BATCH_MILLIS);
        }
        pending.add(entry);
        replyExpected = entry instanceof JournalEntry.CallRecorded recorded
                && recorded.call().reply() != null;
    }

    /** Keeps all the entries that {@code adding} adds in the same batch. */
    synchronized void together(Runnable adding) {
        adding.run();
    }

    synchronized boolean needsFlush(long now) {
        return flushAt <= now;
    }

    boolean needsRenewal(long now) {
        return now - storedAt >= leaseTime.toMillis() / 3;
    }

    boolean wrote(long version) {
        return version != 0 && version == ownVersion;
    }

    /**
     * Commits all buffered entries. Returns false if the claim is lost.
     *
     * @throws dev.holdpoint.thread.RequestException if the store cannot be reached; the entries are kept for a retry
     */
    boolean send(WorkerTransitions.NextAction next, boolean replicated) {
        sending.lock();
        try {
            WorkerTransitions.Batch earlier = unconfirmed;
            if (earlier != null) {
                if (!store(earlier, replicated)) return false;
                if (!(earlier.next() instanceof WorkerTransitions.NextAction.Continue)) return true;
            }
            List<JournalEntry> entries = drain(next instanceof WorkerTransitions.NextAction.Continue);
            boolean due = !entries.isEmpty()
                    || !(next instanceof WorkerTransitions.NextAction.Continue)
                    || replicated
                    || needsRenewal(repository.now());
            return !due || store(new WorkerTransitions.Batch(++numbered, agentVersion, entries, next), replicated);
        } finally {
            sending.unlock();
        }
    }

    private boolean store(WorkerTransitions.Batch batch, boolean replicated) {
        unconfirmed = batch;
        long now = repository.now();
        ThreadRepository.Changed<Boolean> changed = repository.changeFrom(thread, draft -> {
            ownVersion = draft.nextVersion();
            if (replicated) draft.replicate();
            return WorkerTransitions.record(draft, claim, batch, leaseTime);
        });
        unconfirmed = null;
        thread = changed.thread();
        storedAt = now;
        return changed.result();
    }

    /**
     * Takes the buffered entries, merging a node's consecutive tokens into one entry. While the turn goes on, a call's record
     * that is last waits for one more batch, since its reply is stored only once if that message is in the same batch.
     */
    private synchronized List<JournalEntry> drain(boolean goesOn) {
        Optional<JournalEntry> kept = goesOn && replyExpected ? Optional.of(pending.removeLast()) : Optional.empty();
        replyExpected = false;
        var entries = new ArrayList<JournalEntry>();
        for (int i = 0; i < pending.size(); i++) {
            if (pending.get(i) instanceof JournalEntry.TextStreamed(String node, String first)) {
                var text = new StringBuilder(first);
                while (i + 1 < pending.size()
                        && pending.get(i + 1) instanceof JournalEntry.TextStreamed next
                        && next.node().equals(node)) {
                    text.append(next.text());
                    i++;
                }
                entries.add(new JournalEntry.TextStreamed(node, text.toString()));
            } else {
                entries.add(pending.get(i));
            }
        }
        pending.clear();
        kept.ifPresent(pending::add);
        drainedAt = repository.now();
        flushAt = kept.isPresent() ? drainedAt + MIN_BATCH_MILLIS : Long.MAX_VALUE;
        return entries;
    }
}
