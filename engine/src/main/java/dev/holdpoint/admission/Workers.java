package dev.holdpoint.admission;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Lease;
import java.util.function.Supplier;

/** What accepting a turn needs of the engine. */
public interface Workers {
    /**
     * The lease for a turn that is being accepted: this replica's own if it will run the turn at once.
     *
     * @throws Refusal if no turn can be accepted now
     */
    Lease lease(long now);

    /**
     * Holds a place for one more turn while {@code accept} runs.
     *
     * @throws Refusal if the workers and their queue are full
     */
    <T> T withRoom(Supplier<T> accept);

    /** Refuses while this replica is shutting down. */
    void requireAccepting();

    /** Starts on the thread's latest turn, if its lease is this replica's. */
    void launch(ThreadView thread, Credentials credentials);
}
