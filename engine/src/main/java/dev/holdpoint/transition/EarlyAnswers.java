package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.thread.QuestionRecord;
import java.util.List;
import java.util.Map;

/**
 * Answers that arrive while another branch of their node runs. The question is settled at once, but the node gets the
 * answer only when it next stops, since neither its steps nor the conversation may change under it.
 */
final class EarlyAnswers {
    /** Marks a step as answered in this visit to the node. A later visit may ask under the same name, and must not get the answer. */
    private static final String MARK = "#early";

    private EarlyAnswers() {}

    static void keep(ThreadDraft thread, QuestionRecord settled) {
        thread.update(thread.run().at(thread.run().checkpoint().with(settled.step() + MARK, new Step.Marked())));
    }

    /** Records each kept answer in the checkpoint, once. */
    static void apply(ThreadDraft thread) {
        List<QuestionRecord> siblings = CallerTransitions.resumedFrom(thread);
        if (siblings.stream().allMatch(QuestionRecord::isOpen)) return;
        Map<String, Step> steps = thread.position(thread.run()).checkpoint().steps();
        for (QuestionRecord question : siblings) {
            boolean answered = question.status() == QuestionRecord.Status.ANSWERED
                    || question.status() == QuestionRecord.Status.SUPERSEDED;
            // A step is also there if the node has rejected the answer since, and then asks again.
            if (!answered || !steps.containsKey(question.step() + MARK) || steps.containsKey(question.step())) continue;
            CallerTransitions.recordAnswer(thread, question);
            if (CallerTransitions.isForTheGraph(question))
                CallerTransitions.appendWords(
                        thread,
                        question,
                        requireNonNull(question.settlement()).answer().asText());
        }
    }
}
