package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.service.AnswerValidator;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wait.OpenWait;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The English that the server itself says in a chat: open questions and waits, and what became of them. */
public final class ChatText {
    private static final String FOR_AN_APPROVER =
            "This is waiting for an approver. Write again later to hear the outcome.";

    public static final String NOT_ACTED_ON =
            "I have not acted on your last message. Send it again if it still applies.";
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private ChatText() {}

    /** Implements {@link dev.holdpoint.transition.PauseWording}. */
    public static String ofPause(
            ThreadId thread, List<QuestionRecord> open, List<OpenWait> waits, Policy policy, String justSaid) {
        return open.isEmpty() ? ofWaits(waits) : ofQuestions(thread, open, policy, justSaid);
    }

    private static String ofWaits(List<OpenWait> waits) {
        return waits.stream()
                .map(wait -> {
                    String until = TIME.format(Instant.ofEpochMilli(wait.until()));
                    return wait.isTimer()
                            ? "until " + until + " (" + wait.name() + ")"
                            : "for " + wait.name() + ", until " + until + " at the latest";
                })
                .distinct()
                .collect(Collectors.joining(", and ", "This is waiting ", ". Write again later to hear the outcome."));
    }

    static String stillWaiting(ThreadView thread) {
        return ofWaits(thread.openWaits()) + "\n\n" + NOT_ACTED_ON;
    }

    private static String ofQuestions(ThreadId thread, List<QuestionRecord> open, Policy policy, String justSaid) {
        QuestionRecord first = open.getFirst();
        if (open.size() == 1)
            return first.posed().prompt().equals(justSaid)
                    ? hint(thread, first, policy)
                    : draft(first, policy, justSaid) + withHint(thread, first, policy);
        return open.stream()
                        .map(question -> "[" + question.handle() + "] " + draft(question, policy, justSaid)
                                + withHint(thread, question, policy))
                        .collect(Collectors.joining("\n\n"))
                + "\n\nSeveral questions are open, so name the one that you answer, like this: " + first.handle()
                + " no";
    }

    /** The reply to a vote that leaves its question open. */
    static String voteCounted() {
        return "Your vote is counted. The question stays open until enough people agree.";
    }

    static String namesNoQuestion(int open) {
        return "It does not say which of the " + open + " open questions it is for, so none was answered.";
    }

    static String fileIsNoAnswer() {
        return "A file cannot answer a question, and was not read. Answer in words, and send the file again afterwards.";
    }

    /** The reply to a message that answers nothing. {@code problem} says what was wrong with it, or is empty. */
    static String askAgain(AnswerValidator validator, String problem) {
        List<QuestionRecord> open = validator.thread().openQuestions();
        if (open.stream().noneMatch(validator::mayAnswer)) return FOR_AN_APPROVER;
        return "I could not take that as an answer." + (problem.isEmpty() ? "" : " " + problem) + "\n\n"
                + ofQuestions(validator.thread().id(), open, validator.policy(), "");
    }

    /** Tells the owner all that has happened since their own last turn. */
    static String outcome(ThreadView thread, Caller owner) {
        Turn latest = thread.latestTurn().orElseThrow();
        int first = latest.number();
        while (first > latest.run() && thread.turn(first - 1).source().unseen()) first--;
        var parts = new ArrayList<String>();
        if (first > latest.run()
                && thread.turn(first - 1).status() == RunStatus.WAITING
                && latest.status() != RunStatus.WAITING) parts.add("The wait is over.");
        for (Turn turn : thread.turns(first, latest.number())) {
            if (turn.number() > latest.run())
                thread.questionsOf(thread.turn(turn.number() - 1))
                        .forEach(question -> parts.add(settlement(question.asSeenBy(owner))));
            boolean waitIsOver = turn.status() == RunStatus.WAITING && turn.number() < latest.number();
            MessageHistory.of(thread, turn).forPeople().stream()
                    .filter(MessageHistory.Entry::fromAgent)
                    .flatMap(entry -> (waitIsOver ? entry.agentsOwn() : entry.messages()).stream())
                    .forEach(message -> parts.add(message.text()));
        }
        if (latest.status() != RunStatus.COMPLETE) parts.add(ending(latest.asSeenBy(owner)));
        parts.add(NOT_ACTED_ON);
        return parts.stream().filter(part -> !part.isEmpty()).collect(Collectors.joining("\n\n"));
    }

    /** How the turn ended its run, or an empty string if it did not. */
    public static String ending(Turn turn) {
        if (turn.status() == RunStatus.COMPLETE) return "The run is complete.";
        if (turn.status() == RunStatus.CANCELLED) return "The run was cancelled.";
        return turn.failure()
                .map(failure -> "The run failed. " + failure.message())
                .orElse("");
    }

    private static String settlement(QuestionRecord question) {
        QuestionRecord.Settlement how = question.settlement();
        if (how == null) return "";
        List<String> voters = question.progress().votes().stream()
                .map(vote -> vote.by().name())
                .toList();
        return "The question was " + how.describe() + "."
                + (voters.size() < 2 ? "" : " These people voted: " + String.join(", ", voters) + ".")
                + (how.comment() == null ? "" : " Their comment: " + how.comment());
    }

    /**
     * The AI message at which a plain graph was interrupted, since a chat shows no payload and the message is often what is to be
     * approved. A draft that an approver has yet to accept is not said to the user.
     */
    private static String draft(QuestionRecord question, Policy policy, String justSaid) {
        if (!question.posed().type().equals(GraphAgent.INTERRUPT) || policy.needsApprover(question)) return "";
        JsonNode last = question.posed().payload().path("last_message");
        String text =
                last.path("role").asText().equals("ai") ? last.path("content").asText("") : "";
        return text.isEmpty() || text.equals(justSaid) ? "" : text + "\n\n";
    }

    private static String withHint(ThreadId thread, QuestionRecord question, Policy policy) {
        String hint = hint(thread, question, policy);
        return hint.isEmpty() ? question.posed().prompt() : question.posed().prompt() + " " + hint;
    }

    private static String hint(ThreadId thread, QuestionRecord question, Policy policy) {
        if (policy.needsApprover(question)) return FOR_AN_APPROVER;
        if (question.posed().form() instanceof AnswerForm.Form form)
            return form.hint() + " Or fill in the form at "
                    + thread.id(question.number()).inboxLink(policy.address());
        return question.posed().form() instanceof AnswerForm.FreeText
                ? ""
                : question.posed().form().hint();
    }
}
