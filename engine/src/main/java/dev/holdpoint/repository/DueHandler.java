package dev.holdpoint.repository;

import java.util.stream.LongStream;

/** One reason for a thread to fall due. Each commit stores the earliest time of all handlers as the thread's due time. */
public interface DueHandler {
    /** When the thread needs this handler: usually no time or one. The view may be of a tombstone, or have no header. */
    LongStream dueAt(ThreadView thread, Policy policy);

    /**
     * Makes the changes whose time has come. It is called whichever handler made the thread due, so it checks the time
     * itself. Like any transition, it may run again, and changes nothing but its draft.
     */
    void handle(ThreadDraft thread);
}
