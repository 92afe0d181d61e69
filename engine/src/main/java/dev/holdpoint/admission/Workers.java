package dev.holdpoint.admission;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Lease;

/** What admission needs of this replica's workers. */
public interface Workers {
    /**
     * This replica's lease on a turn that it will run at once.
     *
     * @throws RequestException if the replica is shutting down
     */
    Lease lease(long now);

    /**
     * Holds room for one more turn until the permit is released.
     *
     * @throws RequestException if the workers and their queue are full
     */
    Permit reserve();

    /** Throws a RequestException if the replica is shutting down. */
    void requireAccepting();

    /** Starts a worker on the thread's latest turn, if its lease is this replica's. */
    void launch(ThreadView thread, Credentials credentials);
}
