package dev.holdpoint.run.transition;

import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Question;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.ThreadId;
import java.util.List;
import java.util.stream.Collectors;

/** Puts open questions in words, for a person in a chat. */
final class PauseWording {
    private PauseWording() {}

    /** Leaves out a prompt that the agent has just said itself. */
    static String of(ThreadId thread, List<QuestionRecord> open, String justSaid) {
        if (open.size() > 1) {
            return open.stream()
                            .map(question -> thread.id(question.number()) + ": " + withHint(question.posed()))
                            .collect(Collectors.joining("\n\n"))
                    + "\n\nSeveral questions are open, so name the one that you answer by its id.";
        }
        Question.Posed posed = open.getFirst().posed();
        if (!posed.prompt().equals(justSaid)) return withHint(posed);
        return posed.form() instanceof AnswerForm.FreeText ? "" : posed.form().hint();
    }

    static String again(ThreadId thread, List<QuestionRecord> open) {
        return "I could not take that as an answer.\n\n" + of(thread, open, "");
    }

    private static String withHint(Question.Posed posed) {
        return posed.form() instanceof AnswerForm.FreeText
                ? posed.prompt()
                : posed.prompt() + " " + posed.form().hint();
    }
}
