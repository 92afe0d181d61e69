package dev.holdpoint.budget;

import dev.holdpoint.thread.RequestException;
import java.time.Duration;

/**
 * Charges the current request for its body and for what it reads from the store. Work outside a {@link #scope} is not
 * charged here: a turn has an account of its own.
 */
public final class RequestMemory {
    /** Content up to this size is not charged, so that a small request, such as an answer, never waits for large ones. */
    private static final int FREE_BYTES = 64 << 10;

    private static final Duration MAX_WAIT = Duration.ofSeconds(2);

    private final Pool pool;
    private final Pool betweenRequests;
    /** Counts each caller's bodies that are still arriving. It has no limit of its own. */
    private final Pool uploads = new Pool(Long.MAX_VALUE / 8);

    private final ScopedValue<Scope> current = ScopedValue.newInstance();

    private static final class Scope {
        final String caller;
        final Pool.Account account;
        final Pool.Account upload;
        long content;
        long body;

        Scope(String caller, Pool.Account account, Pool.Account upload) {
            this.caller = caller;
            this.account = account;
            this.upload = upload;
        }
    }

    public RequestMemory(Pool pool) {
        this.pool = pool;
        this.betweenRequests = new Pool(pool.capacity() / 4);
    }

    /** For what connections keep from one request to the next. It is a pool apart, so that idle ones never keep a request out. */
    public Pool betweenRequests() {
        return betweenRequests;
    }

    public static RequestMemory unlimited() {
        return new RequestMemory(new Pool(Long.MAX_VALUE / 8));
    }

    /** Runs the work with an account of this caller's, which is released when the work ends. */
    public <T, X extends Throwable> T scope(String caller, ScopedValue.CallableOp<T, X> work) throws X {
        try (Pool.Account account = pool.open(caller);
                Pool.Account upload = uploads.open(caller)) {
            return ScopedValue.where(current, new Scope(caller, account, upload))
                    .call(work);
        }
    }

    /**
     * Charges for a body, or a piece of one, before it arrives. A client decides how long that takes, so it is charged for one
     * copy, and a caller begins no upload while their others hold a quarter of the pool.
     */
    public void chargeUpload(long bytes) {
        if (!current.isBound() || bytes <= FREE_BYTES) return;
        Scope scope = current.get();
        require(() -> {
            if (scope.upload.held() == 0 && !uploads.awaitBelow(scope.caller, pool.capacity() / 4, MAX_WAIT))
                return false;
            scope.upload.record(bytes);
            return scope.account.charge(bytes, MAX_WAIT);
        });
    }

    /** Charges for a body that has arrived, before it is parsed. Its size is bounded elsewhere. */
    public void chargeBody(long bytes) {
        if (!current.isBound()) return;
        current.get().upload.close();
        current.get().body += bytes;
        charge(current.get(), bytes);
    }

    /** Releases a body that was refused. */
    public void releaseBody() {
        if (!current.isBound()) return;
        current.get().upload.close();
        current.get().body = 0;
        releaseReads();
    }

    public void chargeRead(long bytes) {
        if (!current.isBound()) return;
        Scope scope = current.get();
        long limit = pool.capacity() * 3 / 4;
        if (scope.content + bytes > limit + 2 * scope.body) {
            throw new RequestException(
                    RequestException.Kind.TOO_LARGE,
                    "too_large_to_read",
                    "",
                    "This request reads over " + limit + " bytes of stored data, which is the limit for this server's"
                            + " memory (HOLDPOINT_MEMORY).");
        }
        charge(scope, bytes);
    }

    /** Lets later reads reuse the memory of earlier ones that are no longer needed. */
    public void refund(long bytesRead) {
        if (current.isBound()) current.get().content = Math.max(0, current.get().content - bytesRead);
    }

    private static void charge(Scope scope, long bytes) {
        scope.content += bytes;
        long missing = scope.content * MemoryBudget.COPIES - scope.account.held();
        if (scope.content <= FREE_BYTES || missing <= FREE_BYTES) return;
        require(() -> scope.account.charge(missing, MAX_WAIT));
    }

    private interface Wait {
        boolean succeeds() throws InterruptedException;
    }

    private static void require(Wait wait) {
        try {
            if (wait.succeeds()) return;
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
        throw RequestException.unavailable(
                "overloaded", "This server has no memory free for a request of this size. Try again shortly.");
    }

    /** Releases what the request has read, as it begins to wait for events. One copy of its body stays charged. */
    public void releaseReads() {
        if (!current.isBound()) return;
        Scope scope = current.get();
        scope.content = scope.body / MemoryBudget.COPIES;
        scope.account.releaseTo(scope.body);
    }
}
