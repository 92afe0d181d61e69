package dev.holdpoint.worker;

import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;

/** Sends notices to the operator's webhook. */
@FunctionalInterface
public interface NoticeSender {
    /** Used when no webhook is configured. Drops any notices left from when one was. */
    NoticeSender NONE = (_, _, _) -> true;

    /** Makes one delivery attempt, and returns whether the webhook accepted the notice. */
    boolean deliver(ThreadId thread, Owner owner, Notice notice) throws InterruptedException;
}
