package dev.holdpoint.worker;

import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;

/** Takes notices to the operator's webhook. */
@FunctionalInterface
public interface NoticeSender {
    /** With no webhook, notices that are left from a time when there was one are dropped. */
    NoticeSender NONE = (_, _, _) -> true;

    /** One attempt. Returns whether the notice was taken. */
    boolean deliver(ThreadId thread, Owner owner, Notice notice) throws InterruptedException;
}
