package dev.holdpoint.conversation;

import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.ThreadId;
import java.util.Set;

/** Where a message goes. */
public sealed interface ChatTarget {
    /** A new thread. */
    record Fresh() implements ChatTarget {}

    /** The end of a thread that must exist. */
    record Session(ThreadId thread) implements ChatTarget {}

    /** The end of a thread that is opened, under the caller's name for it, if it does not exist. */
    record Conversation(ThreadId thread, String name) implements ChatTarget {}

    /**
     * The end of a conversation, on a protocol where a message never answers a question. It is refused while one is open.
     *
     * @param seen the turns that the caller has been shown, and so needs no report of
     */
    record NewRunOnly(Conversation conversation, Set<Id> seen) implements ChatTarget {}

    /** The pause of this run, which must not have ended. */
    record InRun(Id run) implements ChatTarget {}

    /** Directly after a turn. If the thread has later turns, the message starts a branch if {@code mayBranch}, or else goes to the end. */
    record After(Id turn, boolean mayBranch) implements ChatTarget {}

    /** A pause that the message names, or that the reply before it does. */
    sealed interface AtPause extends ChatTarget {
        /** The id of the question, or of the run that waits. */
        Id id();
    }

    /** The pause that holds this question, which must still be open. */
    record AtQuestion(Id id) implements AtPause {}

    /** After a reply which said that this run waits for a time or a signal. The message answers no question, since that reply showed none. */
    record AtWait(Id id) implements AtPause {}
}
