package dev.holdpoint.conversation;

import dev.holdpoint.transition.CallerTransitions;
import java.util.List;

/** What a chat message means for its thread. */
sealed interface ChatDecision {
    /** The thread is idle, or does not exist yet. */
    record StartRun(ChatHistory history) implements ChatDecision {}

    /** The run goes on a new thread that starts with this history: it follows an older turn, or is not to be kept. */
    record StartBranch(ChatHistory history) implements ChatDecision {}

    record AnswerQuestions(List<CallerTransitions.ValidAnswer> answers) implements ChatDecision {}

    /** The message fits no open question, or the caller may not answer it. {@code problem} says why, or is empty. */
    record AskAgain(String problem) implements ChatDecision {}

    /** The run waits for a time or a signal. The caller is told so, and the message is not acted on. */
    record ReportWait() implements ChatDecision {}

    /** Somebody else, a due time or a signal has moved the run on. The owner is told, and the message is not acted on. */
    record ReportOutcome() implements ChatDecision {}
}
