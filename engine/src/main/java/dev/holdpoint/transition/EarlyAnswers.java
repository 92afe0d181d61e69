package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.thread.QuestionRecord;
import java.util.List;
import java.util.Map;

/**
 * Answers that arrive while a sibling's answer is being carried out. The question is settled at once, but the node gets the
 * answer only when it next stops, since neither its steps nor the conversation may change under it.
 */
final class EarlyAnswers {
    /** Marks a step as answered in this visit to the node. A later visit may ask under the same name, and must not get the answer. */
    private static final String MARK = "#early";

    private EarlyAnswers() {}

    static void keep(ThreadDraft thread, CallerTransitions.ValidAnswer answer) {
        thread.settle(answer.question(), QuestionRecord.Status.ANSWERED, answer.value(), answer.comment());
        thread.update(
                thread.run().at(thread.run().checkpoint().with(answer.question().step() + MARK, new Step.Marked())));
    }

    /** Records each kept answer in the checkpoint, once. Returns their steps, including those that were recorded before. */
    static List<String> apply(ThreadDraft thread) {
        List<QuestionRecord> siblings = CallerTransitions.resumedFrom(thread);
        if (siblings.size() < 2) return List.of();
        Map<String, Step> steps = thread.position(thread.run()).checkpoint().steps();
        List<QuestionRecord> early = siblings.stream()
                .filter(question -> question.status() == QuestionRecord.Status.ANSWERED
                        && steps.containsKey(question.step() + MARK)
                        // The node may have rejected the answer since, and then asks again.
                        && !(steps.get(question.step()) instanceof Step.Rejected))
                .toList();
        for (QuestionRecord question : early) {
            if (steps.containsKey(question.step())) continue;
            QuestionRecord.Settlement given = requireNonNull(question.settlement());
            CallerTransitions.recordAnswer(thread, question, given.answer(), given.comment());
            if (CallerTransitions.isForTheGraph(question))
                CallerTransitions.appendWords(thread, question, given.answer().asText());
        }
        return early.stream().map(QuestionRecord::step).toList();
    }
}
