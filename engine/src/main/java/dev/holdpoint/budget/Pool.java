package dev.holdpoint.budget;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A limited amount of something, such as bytes of heap, that callers draw on. Any charge is granted while the pool is not
 * used up, so a large one is never starved by small ones, and the pool is exceeded by one charge at most.
 *
 * <p>A reserve of an eighth comes on top. It serves urgent charges and callers who hold little, so that one caller cannot
 * keep the others out. A caller gets a quarter of it at most.
 */
public final class Pool {
    private static final int RESERVE_SHARES = 4;

    private final long capacity;
    private final long reserveShare;
    private final Usage total = new Usage();
    private final Map<String, Usage> byCaller = new HashMap<>();
    /** The one account that may grow while the pool is used up. Without it, accounts could all wait for each other. */
    private @Nullable Account overdrawn;

    private static final class Usage {
        long main;
        long reserve;
    }

    public Pool(long capacity) {
        this.capacity = capacity;
        this.reserveShare = Math.max(1, capacity / 8 / RESERVE_SHARES);
    }

    public long capacity() {
        return capacity;
    }

    public synchronized long used() {
        return total.main + total.reserve;
    }

    public synchronized long heldBy(String caller) {
        Usage usage = byCaller.get(caller);
        return usage == null ? 0 : usage.main + usage.reserve;
    }

    /** Waits until the caller holds less than the amount. Returns false if they still do not. */
    public synchronized boolean awaitBelow(String caller, long amount, Duration maxWait) throws InterruptedException {
        long deadline = System.nanoTime() + maxWait.toNanos();
        while (heldBy(caller) >= amount && deadline - System.nanoTime() > 0)
            TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
        return heldBy(caller) < amount;
    }

    /** An account that holds nothing yet. */
    public Account open(String caller) {
        return new Account(caller);
    }

    /** What one request or turn holds. */
    public final class Account implements AutoCloseable {
        private final String caller;
        private final Usage own = new Usage();

        private Account(String caller) {
            this.caller = caller;
        }

        /** Takes the amount if there is room for it now. */
        public boolean tryCharge(long amount, boolean urgent) {
            synchronized (Pool.this) {
                Usage callers = byCaller.getOrDefault(caller, new Usage());
                if (total.main < capacity) add(amount, 0);
                else if ((urgent || callers.main < reserveShare)
                        && callers.reserve + amount <= reserveShare
                        && total.reserve + amount <= RESERVE_SHARES * reserveShare) add(0, amount);
                else return false;
                return true;
            }
        }

        /**
         * Takes the amount, after waiting for room if need be. Returns false if none came in time. Accounts that already hold
         * something may exceed the pool by a quarter, so that work which has begun comes before work which has not.
         */
        public boolean charge(long amount, Duration maxWait) throws InterruptedException {
            synchronized (Pool.this) {
                long deadline = System.nanoTime() + maxWait.toNanos();
                while (!tryCharge(amount, false)) {
                    boolean roomToGrow = total.main < capacity + capacity / 4;
                    if (held() > 0 && (roomToGrow || overdrawn == null || overdrawn == this)) {
                        if (!roomToGrow) overdrawn = this;
                        add(amount, 0);
                        return true;
                    }
                    long left = deadline - System.nanoTime();
                    if (left <= 0) return false;
                    TimeUnit.NANOSECONDS.timedWait(Pool.this, left);
                }
                return true;
            }
        }

        /** Records an amount that is already in use, whether or not there is room for it. */
        public void record(long amount) {
            synchronized (Pool.this) {
                if (!tryCharge(amount, false)) add(amount, 0);
            }
        }

        public long held() {
            synchronized (Pool.this) {
                return own.main + own.reserve;
            }
        }

        /** Gives back all that is held beyond {@code kept}. */
        public void releaseTo(long kept) {
            synchronized (Pool.this) {
                long excess = held() - kept;
                if (excess <= 0) return;
                long fromReserve = Math.min(excess, own.reserve);
                add(fromReserve - excess, -fromReserve);
                if (overdrawn == this) overdrawn = null;
                Pool.this.notifyAll();
            }
        }

        private void add(long main, long reserve) {
            Usage callers = byCaller.computeIfAbsent(caller, _ -> new Usage());
            for (Usage usage : new Usage[] {own, callers, total}) {
                usage.main += main;
                usage.reserve += reserve;
            }
            if (callers.main + callers.reserve == 0) byCaller.remove(caller);
        }

        @Override
        public void close() {
            releaseTo(0);
        }
    }
}
