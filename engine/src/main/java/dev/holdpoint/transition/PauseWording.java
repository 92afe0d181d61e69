package dev.holdpoint.transition;

import dev.holdpoint.repository.Policy;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wait.OpenWait;
import java.util.List;

/** Words the message that a chat is shown when a run pauses. It is stored in the commit that opens the questions. */
public interface PauseWording {
    /** {@code justSaid} is the agent's last message, so that a prompt which it has just said is not repeated. */
    String of(ThreadId thread, List<QuestionRecord> open, List<OpenWait> waits, Policy policy, String justSaid);
}
