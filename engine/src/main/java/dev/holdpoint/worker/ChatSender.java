package dev.holdpoint.worker;

import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import org.jspecify.annotations.Nullable;

/** Sends notices to the chat services that they name. */
@FunctionalInterface
public interface ChatSender {
    /** Used when no chat service is configured. Drops any notices left from when one was. */
    ChatSender NONE = (_, _, _) -> new Delivery.Accepted(null);

    sealed interface Delivery {
        /** A {@code receipt} is stored, and comes back as {@link Notice#receipt} of the question's later notices. */
        record Accepted(@Nullable String receipt) implements Delivery {}

        /** The notice is tried again later. */
        record Failed() implements Delivery {}
    }

    /** Makes one delivery attempt, within 12 seconds, since the notice is then offered to other replicas. */
    Delivery deliver(ThreadId thread, Owner owner, Notice notice) throws InterruptedException;
}
