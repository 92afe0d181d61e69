package dev.holdpoint.service;

import dev.holdpoint.api.Usage;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.FinishedTurn;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.UsageTotal;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * Token totals by signed-in owner, which outlast the runs. They are added up in memory and stored in batches, since a commit
 * for each turn would make one owner's turns wait for each other. A crash loses the batch; a run's own count is exact.
 */
public final class UsageTotals {
    private final ConcurrentMap<String, Map<String, Usage>> unstored = new ConcurrentHashMap<>();

    public record Entry(ThreadId id, UsageTotal spending) {}

    public void add(FinishedTurn finished) {
        String principal = finished.owner().principal();
        Usage usage = finished.turn().usage();
        if (principal.isEmpty() || usage.equals(Usage.NONE)) return;
        unstored.merge(
                principal,
                Map.of(finished.agent(), usage),
                (old, more) -> new UsageTotal(principal, 0, old).plus(more).byAgent());
    }

    /** Stores the pending totals. A write that fails is not repeated, since it may have been applied all the same. */
    public void store(ThreadRepository repository) {
        try {
            storeEach(repository);
        } catch (RequestException unavailable) {
            // The engine's poll reports a store that is down.
        }
    }

    private void storeEach(ThreadRepository repository) {
        for (String principal : unstored.keySet()) {
            Map<String, Usage> more = unstored.remove(principal);
            if (more == null) continue;
            var _ = repository.change(counterOf(principal), List.of(Doc.SPENDING), counter -> {
                counter.put(
                        Doc.SPENDING,
                        counter.find(Doc.SPENDING)
                                .orElse(new UsageTotal(principal, counter.now(), Map.of()))
                                .plus(more));
                counter.put(
                        Doc.COUNTER_EXPIRY,
                        counter.now() + repository.policy().retention().toMillis());
                counter.index(Index.entriesOfSpending(counter.id()));
                return true;
            });
        }
    }

    /** Deletes a principal's total, with what this replica has not stored yet. */
    public void erase(ThreadRepository repository, String principal) {
        unstored.remove(principal);
        var _ = repository.change(counterOf(principal), List.of(Doc.COUNTER_EXPIRY), counter -> {
            if (counter.find(Doc.COUNTER_EXPIRY).isPresent()) counter.delete();
            return true;
        });
    }

    /** Lists the caller's own totals, or everyone's for an admin. */
    static Page<Entry> list(ThreadRepository repository, Caller caller, @Nullable ThreadId after, int limit) {
        Page<ThreadId> ids = Page.of(
                caller.isAdmin()
                        ? repository.search(index -> index.spendings(after, limit + 1))
                        : after == null ? List.of(counterOf(caller.owner().principal())) : List.<ThreadId>of(),
                limit);
        return ids.flatMap(id -> repository
                .readOrSkip(id, List.of(Doc.SPENDING), counter -> counter.find(Doc.SPENDING))
                .map(spending -> new Entry(id, spending)));
    }

    private static ThreadId counterOf(String principal) {
        return new LookupKey(new Owner(principal, ""), LookupKey.Kind.SPENDING, "").thread();
    }
}
