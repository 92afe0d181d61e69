package dev.holdpoint.transition;

import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Puts open questions, and what became of settled ones, in words for a person in a chat. */
final class PauseWording {
    private static final String FOR_AN_APPROVER =
            "This is waiting for an approver. Write again later to hear the outcome.";

    private PauseWording() {}

    /** Leaves out a prompt that the agent has just said itself. */
    static String of(ThreadDraft thread, List<QuestionRecord> open, String justSaid) {
        if (open.size() > 1) {
            return open.stream()
                            .map(question -> "[" + question.handle() + "] " + withHint(thread, question))
                            .collect(Collectors.joining("\n\n"))
                    + "\n\nSeveral questions are open, so name the one that you answer, like this: "
                    + open.getFirst().handle() + " no";
        }
        QuestionRecord question = open.getFirst();
        return question.posed().prompt().equals(justSaid) ? hint(thread, question) : withHint(thread, question);
    }

    static String again(ThreadDraft thread) {
        List<QuestionRecord> open = thread.openQuestions();
        if (open.stream().noneMatch(question -> Approvals.mayAnswer(thread, question))) return FOR_AN_APPROVER;
        return "I could not take that as an answer.\n\n" + of(thread, open, "");
    }

    /** All that has happened since the owner's last turn. */
    static String outcome(ThreadDraft thread) {
        Turn latest = thread.turn();
        int first = latest.number();
        while (first > latest.run() && thread.turn(first - 1).source().unseen()) first--;
        var parts = new ArrayList<String>();
        for (Turn turn : thread.turns(first, latest.number())) {
            if (turn.number() > latest.run())
                thread.questionsOf(thread.turn(turn.number() - 1)).stream()
                        .flatMap(question ->
                                settlement(question.asSeenBy(thread.caller().orElseThrow())).stream())
                        .forEach(parts::add);
            MessageHistory.of(thread, turn).forPeople().stream()
                    .filter(MessageHistory.Entry::fromAgent)
                    .forEach(entry -> entry.messages().forEach(message -> parts.add(message.text())));
        }
        if (latest.status() == RunStatus.CANCELLED) parts.add("The run was cancelled.");
        latest.failure().ifPresent(failure -> parts.add("The run failed. " + failure.message()));
        parts.add("I have not acted on your last message. Send it again if it still applies.");
        return parts.stream().filter(part -> !part.isEmpty()).collect(Collectors.joining("\n\n"));
    }

    private static Optional<String> settlement(QuestionRecord question) {
        return Optional.ofNullable(question.settlement())
                .map(how -> "The question was " + how.describe() + "."
                        + (how.comment() == null ? "" : " Their comment: " + how.comment()));
    }

    private static String withHint(ThreadDraft thread, QuestionRecord question) {
        String hint = hint(thread, question);
        return hint.isEmpty() ? question.posed().prompt() : question.posed().prompt() + " " + hint;
    }

    private static String hint(ThreadDraft thread, QuestionRecord question) {
        if (thread.policy().needsApprover(question)) return FOR_AN_APPROVER;
        return question.posed().form() instanceof AnswerForm.FreeText
                ? ""
                : question.posed().form().hint();
    }
}
