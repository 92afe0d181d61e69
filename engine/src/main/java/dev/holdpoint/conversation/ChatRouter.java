package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Text;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.service.AnswerValidator;
import dev.holdpoint.service.RunService;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.CallerTransitions;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Decides what a chat message means. It only reads the thread, and throws only to refuse the request. */
final class ChatRouter {
    private static final Pattern NAMED_ANSWER =
            Pattern.compile("\\[?(?:[\\p{XDigit}-]{28})?(\\p{XDigit}{8})]?[\\s:=-]+(.+)");

    private final AnswerValidator validator;
    private final ThreadView thread;
    private final ChatTarget target;
    private final ChatInput input;

    private ChatRouter(AnswerValidator validator, ChatTarget target, ChatInput input) {
        this.validator = validator;
        this.thread = validator.thread();
        this.target = target;
        this.input = input;
    }

    /** {@code validator} holds the thread, the caller and the time. */
    static ChatDecision route(AnswerValidator validator, ChatTarget target, ChatInput input) {
        return new ChatRouter(validator, target, input).decide();
    }

    private ChatDecision decide() {
        if (target instanceof ChatTarget.NewRunOnly only) return withoutAnswering(only);
        if (target instanceof ChatTarget.Conversation && !thread.exists()) {
            if (input.threadKind() != Origin.Kind.UNKEPT && !input.answers().isEmpty())
                throw RequestException.notFound("question here");
            return newRun(ChatHistory.none());
        }
        thread.requireVisible(validator.caller(), target instanceof ChatTarget.Session ? "session" : "conversation");
        if (awaitsAnyMessage()) return resumeAll();
        if (answersInARunningTurn()) return earlyAnswers();
        if (ownerMissedATurn()) return new ChatDecision.ReportOutcome();
        Optional<ChatHistory> branch = checkTarget();
        if (branch.isPresent()) return new ChatDecision.StartBranch(branch.get());
        if (thread.status() == RunStatus.RUNNING) throw CallerTransitions.busy();
        thread.latestTurn().ifPresent(thread::fetchAround);
        ChatHistory history = ChatHistory.of(thread);
        if (thread.status() == RunStatus.INTERRUPTED && target instanceof ChatTarget.AtWait)
            return new ChatDecision.AskAgain("");
        if (thread.status() == RunStatus.INTERRUPTED || !input.answers().isEmpty()) return answer(history);
        if (thread.status() == RunStatus.WAITING) return new ChatDecision.ReportWait();
        // A caller who names the last turn has seen it, so their message is no late answer.
        if (!(target instanceof ChatTarget.After)) validator.refuseLateAnswer(history.latestUserText(input));
        return newRun(history);
    }

    private ChatDecision withoutAnswering(ChatTarget.NewRunOnly only) {
        if (!thread.exists()) return newRun(ChatHistory.none());
        thread.requireVisible(validator.caller(), "conversation");
        if (thread.status() != RunStatus.WAITING) CallerTransitions.requireIdle(thread);
        if (thread.hasUnseenTurn()
                && isFromOwner()
                && !only.seen()
                        .contains(
                                thread.id().id(thread.latestTurn().orElseThrow().number())))
            return new ChatDecision.ReportOutcome();
        return thread.status() == RunStatus.WAITING ? new ChatDecision.ReportWait() : newRun(ChatHistory.of(thread));
    }

    private ChatDecision newRun(ChatHistory history) {
        return input.threadKind() == Origin.Kind.UNKEPT
                ? new ChatDecision.StartBranch(
                        thread.exists()
                                ? ChatHistory.copyOf(
                                        thread,
                                        thread.latestTurn(),
                                        thread.header().messages())
                                : history)
                : new ChatDecision.StartRun(history);
    }

    private boolean isFromOwner() {
        return validator.caller().owner().equals(thread.origin().owner());
    }

    /** {@code anyMessage} questions approve nothing, so any message from the owner resumes the run, even a reply to an older response. */
    private boolean awaitsAnyMessage() {
        return thread.status() == RunStatus.INTERRUPTED
                && isFromOwner()
                && !(followsAWait() && ownerMissedATurn())
                && input.answers().isEmpty()
                && !AttachedFile.isIn(ChatInput.trailingText(input.messages()))
                && thread.openQuestions().stream()
                        .allMatch(question -> question.posed().form() instanceof AnswerForm.AnyMessage);
    }

    /** Whether a timer or a signal may have begun the latest turn, so that nobody has been shown what it said. */
    private boolean followsAWait() {
        Turn latest = thread.latestTurn().orElseThrow();
        return latest.number() > latest.run()
                && !thread.turn(latest.number() - 1).waits().isEmpty();
    }

    private ChatDecision resumeAll() {
        var words = new Answer(null, TextNode.valueOf(ChatInput.trailingText(input.messages())));
        return new ChatDecision.AnswerQuestions(thread.openQuestions().stream()
                .flatMap(question -> validator.validate(question, words).stream())
                .toList());
    }

    /** A request with an attachment needs a turn of its own to hold it, and so cannot join a running one. */
    private boolean answersInARunningTurn() {
        return thread.status() == RunStatus.RUNNING && !input.answers().isEmpty() && input.attachment() == null;
    }

    /** A running turn leaves no room to ask again, so an answer that does not fit is refused. */
    private ChatDecision earlyAnswers() {
        var _ = checkTarget();
        return new ChatDecision.AnswerQuestions(
                input.answers().stream().map(validator::require).toList());
    }

    /** An owner who names a question that is still open, or follows the latest turn or one that ended its run, needs no report. */
    private boolean ownerMissedATurn() {
        if (!thread.hasUnseenTurn() || !isFromOwner()) return false;
        if (target instanceof ChatTarget.After after
                && thread.findTurn(after.turn().number())
                        .filter(turn -> turn.status().hasEnded()
                                || turn.number()
                                        == thread.latestTurn().orElseThrow().number())
                        .isPresent()) return false;
        if (thread.status() == RunStatus.RUNNING) throw CallerTransitions.busy();
        List<Id> open = thread.openQuestions().stream()
                .map(question -> thread.id().id(question.number()))
                .toList();
        if (target instanceof ChatTarget.AtQuestion(Id question) && open.contains(question)) return false;
        return input.answers().stream().noneMatch(answer -> open.contains(answer.question()));
    }

    /** Refuses a target that can no longer take the message. Returns the history to branch from, if the thread has gone past it. */
    private Optional<ChatHistory> checkTarget() {
        if (target instanceof ChatTarget.InRun(Id run)) {
            RunStatus status = thread.turn(RunService.requireRun(thread, validator.caller(), run)
                            .lastTurn())
                    .status();
            if (status.hasEnded()) throw CallerTransitions.wrongStatus(status, "continued");
        }
        if (target instanceof ChatTarget.AtQuestion(Id question)) {
            var _ = validator.questionFor(question);
        }
        if (!(target instanceof ChatTarget.After(Id id, boolean mayBranch))) return Optional.empty();
        Turn followed = thread.findTurn(id.number()).orElseThrow(() -> RequestException.notFound("response"));
        List<QuestionRecord> asked = thread.questionsOf(followed);
        if (!asked.isEmpty() && asked.stream().noneMatch(QuestionRecord::isOpen))
            throw validator.alreadySettled(asked.getFirst());
        if (!input.answers().isEmpty()) return Optional.empty();
        Turn latest = thread.latestTurn().orElseThrow();
        int count = thread.messagesAfter(followed);
        boolean passed =
                followed.number() != latest.number() || count != thread.header().messages();
        if (mayBranch && passed && followed.status().hasEnded())
            return Optional.of(ChatHistory.copyOf(thread, Optional.of(followed), count));
        if (latest.questions().size() == 1 && !followed.questions().containsAll(latest.questions())) {
            throw RequestException.conflict(
                    "question_open",
                    "A question has been asked since the turn that this message follows. The message was not kept.");
        }
        return Optional.empty();
    }

    /** If any of the answers does not fit, none is taken. */
    private ChatDecision answer(ChatHistory history) {
        boolean namesNothing = input.answers().isEmpty()
                && !(target instanceof ChatTarget.After || target instanceof ChatTarget.AtQuestion);
        if (namesNothing
                && input.start()
                        .agent()
                        .filter(named -> !history.agent().orElseThrow().equals(named))
                        .isPresent()) CallerTransitions.requireIdle(thread);
        String text = input.answers().isEmpty() ? answerText(history) : "";
        // An answer may name a question that is settled, which is an error whatever comes with it.
        input.answers().forEach(answer -> validator.questionFor(answer.question()));
        if (AttachedFile.isIn(text)
                || input.answers().stream()
                        .anyMatch(answer -> AttachedFile.isIn(answer.value().asText())))
            return new ChatDecision.AskAgain(ChatText.fileIsNoAnswer());
        List<Answer> answers = input.answers().isEmpty() ? answersIn(text) : input.answers();
        if (answers.isEmpty() && thread.openQuestions().size() > 1)
            return new ChatDecision.AskAgain(
                    ChatText.namesNoQuestion(thread.openQuestions().size()));
        List<CallerTransitions.ValidAnswer> valid = answers.stream()
                .flatMap(answer -> validator.validate(validator.questionFor(answer.question()), answer).stream())
                .filter(answer -> validator.mayAnswer(answer.question()))
                .toList();
        if (valid.isEmpty() || valid.size() < answers.size())
            return new ChatDecision.AskAgain(problemWithForm(answers));
        if (namesNothing) validator.refuseRepeatedText(valid.getFirst());
        return new ChatDecision.AnswerQuestions(valid);
    }

    /** The other kinds of question need no more than their hint, which asking again repeats. */
    private String problemWithForm(List<Answer> answers) {
        for (Answer answer : answers) {
            QuestionRecord question = validator.questionFor(answer.question());
            if (question.posed().form() instanceof AnswerForm.Form form
                    && validator.validate(question, answer).isEmpty()) {
                String problem = validator.problemWith(question, answer);
                if (!problem.equals(form.hint())) return problem;
            }
        }
        return "";
    }

    private String answerText(ChatHistory history) {
        return target instanceof ChatTarget.AtQuestion
                ? ChatInput.trailingText(input.messages())
                : history.userTextSinceLastTurn(input);
    }

    private List<Answer> answersIn(String text) {
        List<Answer> named = namedAnswers(text);
        return named.isEmpty() && thread.openQuestions().size() == 1
                ? List.of(new Answer(null, TextNode.valueOf(text)))
                : named;
    }

    /** Reads lines such as "4a1b2c3d yes", which name a question by its id or the end of it. Empty unless every line does. */
    private List<Answer> namedAnswers(String text) {
        var answers = new LinkedHashMap<Id, Answer>();
        for (String line : text.lines().filter(line -> !Text.isBlank(line)).toList()) {
            Matcher parts = NAMED_ANSWER.matcher(Text.trim(line));
            if (!parts.matches()) return List.of();
            Id question = thread.id().id(HexFormat.fromHexDigits(parts.group(1)));
            if (thread.find(Doc.question(question.number())).isEmpty()
                    || answers.put(question, new Answer(question, TextNode.valueOf(parts.group(2)))) != null)
                return List.of();
        }
        return List.copyOf(answers.values());
    }
}
