package dev.holdpoint.run;

import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.ThreadId;

/** Where a message goes. */
public sealed interface Place {
    /** A new thread. */
    record Fresh() implements Place {}

    /** The end of a thread that must exist. */
    record Session(ThreadId thread) implements Place {}

    /** The end of a thread that is opened, under the caller's name for it, if it does not exist. */
    record Conversation(ThreadId thread, String name) implements Place {}

    /** The pause of this run, which must not have ended. */
    record InRun(Id run) implements Place {}

    /** Straight after a turn. If the thread has gone past it, the message starts a branch or goes to the end. */
    record After(Id turn, boolean mayBranch) implements Place {}

    /** The pause that holds this question, which must still be open. */
    record AtQuestion(Id question) implements Place {}
}
