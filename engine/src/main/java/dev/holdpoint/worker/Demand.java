package dev.holdpoint.worker;

import dev.holdpoint.budget.MemoryBudget;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Extent;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;

/**
 * What a turn needs in order to run. It comes from the thread's header alone, so it is known before anything large is read.
 *
 * @param caller the principal that owns the thread
 * @param bytes an estimate of the heap that the turn takes
 * @param urgent whether it continues a run, as an answer does
 */
record Demand(ThreadId thread, int turn, String caller, long bytes, boolean urgent, long since) {
    /** What any turn takes, whatever its content. */
    private static final int BASE_BYTES = 16 << 10;

    static Demand of(ThreadView thread) {
        Turn turn = thread.latestTurn().orElseThrow();
        Extent extent = thread.header().extent();
        long content = extent != null ? extent.loadedByATurn() : thread.header().messages() * (Extent.MIN_BYTES / 4L);
        return new Demand(
                thread.id(),
                turn.number(),
                thread.origin().owner().principal(),
                bytesFor(content),
                turn.number() != turn.run(),
                turn.startedAt());
    }

    static long bytesFor(long content) {
        return BASE_BYTES + content * MemoryBudget.COPIES;
    }
}
