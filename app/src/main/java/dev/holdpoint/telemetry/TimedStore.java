package dev.holdpoint.telemetry;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import io.prometheus.metrics.core.datapoints.DistributionDataPoint;
import java.util.Collection;
import java.util.List;

/** Records the latency of the store operations that a request waits for. */
final class TimedStore extends ForwardingStore {
    private final DistributionDataPoint reads;
    private final DistributionDataPoint commits;
    private final DistributionDataPoint lists;

    TimedStore(Store store, Metrics metrics) {
        super(store);
        this.reads = metrics.storeTime("read");
        this.commits = metrics.storeTime("commit");
        this.lists = metrics.storeTime("list");
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        return reads.time(() -> super.read(thread, names));
    }

    @Override
    public boolean commit(Commit commit) {
        return commits.time(() -> super.commit(commit));
    }

    @Override
    public List<String> list(IndexRange range) {
        return lists.time(() -> super.list(range));
    }
}
