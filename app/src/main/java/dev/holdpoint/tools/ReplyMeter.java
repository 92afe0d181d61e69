package dev.holdpoint.tools;

import dev.holdpoint.budget.Pool;
import dev.holdpoint.toolagent.ToolException;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Holds one reply of a tool to its limits, and charges what is kept of it to the pool for replies. A small reply never waits
 * for memory, and a tool that has not answered yet holds none. Once closed, the meter still limits but no longer charges.
 */
final class ReplyMeter implements AutoCloseable {
    static final int MAX_MEGABYTES = 16;

    private static final int MAX_VALUES = 1_000_000;
    /** The heap that a kept byte takes, in buffers, as text and once parsed. */
    private static final int HEAP_PER_BYTE = 8;

    private static final int HEAP_PER_VALUE = 150;
    /** A reply that takes no more heap than this is small. */
    private static final int SMALL = 512 << 10;

    private final String label;
    private final Pool.Account memory;
    private final Duration maxWait;
    private final AtomicLong bytesRead = new AtomicLong();
    private final AtomicLong valuesRead = new AtomicLong();
    private volatile @Nullable ToolException refusal;
    private volatile boolean closed;

    ReplyMeter(String label, Pool pool, Duration maxWait) {
        this.label = label;
        this.memory = pool.open(label);
        this.maxWait = maxWait;
    }

    /**
     * Counts a piece of the reply, and waits until there is memory for it.
     *
     * @param kept how many of the bytes read stay in memory
     * @param values how many JSON values they hold
     * @throws ToolException if the reply is over a limit
     */
    void count(int read, int kept, int values) throws InterruptedException {
        if (bytesRead.addAndGet(read) > MAX_MEGABYTES << 20)
            throw refuse("was over the limit of " + MAX_MEGABYTES + " MB");
        if (valuesRead.addAndGet(values) > MAX_VALUES)
            throw refuse(String.format(Locale.ROOT, "was over the limit of %,d JSON values", MAX_VALUES));
        long heap = (long) kept * HEAP_PER_BYTE + (long) values * HEAP_PER_VALUE;
        if (closed || heap == 0) return;
        if (memory.held() + heap <= SMALL) memory.record(heap);
        else if (!memory.charge(heap, maxWait)) throw refuse("found no free memory in time");
        // The call may have timed out during the wait.
        if (closed) memory.close();
    }

    private ToolException refuse(String why) {
        var failure = new ToolException("The reply of " + label + " " + why + ", and was dropped.");
        refusal = failure;
        return failure;
    }

    /** Why the reply was refused, if it was. */
    Optional<ToolException> refusal() {
        return Optional.ofNullable(refusal);
    }

    @Override
    public void close() {
        closed = true;
        memory.close();
    }
}
