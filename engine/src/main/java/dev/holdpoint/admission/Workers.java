package dev.holdpoint.admission;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Lease;
import java.util.Optional;

/** What admission needs of this replica's workers. */
public interface Workers {
    /**
     * This replica's lease on a turn that it will run at once.
     *
     * @throws RequestException if the replica is shutting down
     */
    Lease lease(long now);

    /** Holds a place for one more of the caller's turns until the permit is released. Empty if there is none. */
    Optional<Permit> reserve(String caller);

    /** Throws a RequestException if the replica is shutting down. */
    void requireAccepting();

    /** Starts a worker on the thread's latest turn, if its lease is this replica's, or queues the turn if it does not fit yet. */
    void launch(ThreadView thread, Credentials credentials);
}
