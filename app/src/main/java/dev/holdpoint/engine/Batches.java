package dev.holdpoint.engine;

import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.ThreadView;
import dev.holdpoint.run.transition.Work;
import dev.holdpoint.runtime.Fact;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/**
 * Collects one worker's facts, and stores them in numbered batches under its claim. A batch whose fate is unknown is sent
 * again under the same number before any later one.
 */
final class Batches {
    private final Ledger ledger;
    private final Work.Claim claim;
    private final String agentVersion;
    private final Duration leaseTime;
    private final Lock sending;
    private final List<Fact> pending = new ArrayList<>();

    private ThreadView thread;
    private int numbered;
    private Work.@Nullable Batch unconfirmed;
    private volatile long ownVersion;
    private volatile long storedAt;
    private long pendingSince;

    Batches(Ledger ledger, ThreadView thread, String agentVersion, Duration leaseTime, Lock sending) {
        this.sending = sending;
        this.ledger = ledger;
        this.thread = thread;
        this.claim = Work.Claim.of(thread.latestTurn().orElseThrow());
        this.agentVersion = agentVersion;
        this.leaseTime = leaseTime;
        this.storedAt = thread.head().touchedAt();
    }

    Work.Claim claim() {
        return claim;
    }

    synchronized void add(Fact fact) {
        if (pending.isEmpty()) pendingSince = ledger.now();
        pending.add(fact);
    }

    /** No batch is cut while this runs. */
    synchronized void together(Runnable adding) {
        adding.run();
    }

    synchronized boolean hasFactsFromBefore(long time) {
        return !pending.isEmpty() && pendingSince <= time;
    }

    boolean needsRenewal(long now) {
        return now - storedAt >= leaseTime.toMillis() / 3;
    }

    boolean wrote(long version) {
        return version != 0 && version == ownVersion;
    }

    /**
     * Stores every fact so far. Returns false if the claim is lost.
     *
     * @throws Refusal if the store cannot be reached; nothing is dropped then
     */
    boolean send(Work.Then then, boolean replicated) {
        sending.lock();
        try {
            Work.Batch earlier = unconfirmed;
            if (earlier != null) {
                if (!store(earlier, replicated)) return false;
                if (!(earlier.then() instanceof Work.Then.GoOn)) return true;
            }
            List<Fact> facts = drain();
            boolean owed =
                    !facts.isEmpty() || !(then instanceof Work.Then.GoOn) || replicated || needsRenewal(ledger.now());
            return !owed || store(new Work.Batch(++numbered, agentVersion, facts, then), replicated);
        } finally {
            sending.unlock();
        }
    }

    private boolean store(Work.Batch batch, boolean replicated) {
        unconfirmed = batch;
        long now = ledger.now();
        Ledger.Changed<Boolean> changed = ledger.changeFrom(thread, draft -> {
            ownVersion = draft.nextVersion();
            if (replicated) draft.replicate();
            return Work.record(draft, claim, batch, leaseTime);
        });
        unconfirmed = null;
        thread = changed.thread();
        storedAt = now;
        return changed.result();
    }

    /** Runs of tokens become one fact. */
    private synchronized List<Fact> drain() {
        var facts = new ArrayList<Fact>();
        for (int i = 0; i < pending.size(); i++) {
            if (pending.get(i) instanceof Fact.Streamed(String node, String first)) {
                var text = new StringBuilder(first);
                while (i + 1 < pending.size()
                        && pending.get(i + 1) instanceof Fact.Streamed next
                        && next.node().equals(node)) {
                    text.append(next.text());
                    i++;
                }
                facts.add(new Fact.Streamed(node, text.toString()));
            } else {
                facts.add(pending.get(i));
            }
        }
        pending.clear();
        return facts;
    }
}
