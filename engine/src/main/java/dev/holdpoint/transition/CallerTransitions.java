package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Usage;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The transitions that callers ask for. */
public final class CallerTransitions {
    private CallerTransitions() {}

    /** What a new run starts from. */
    public record NewRun(CompiledAgent agent, Update state, List<Message> messages, ModelOptions options) {}

    /** An answer that its question's form accepted: {@code value} in its stored form, and the caller's own words. */
    public record ValidAnswer(
            QuestionRecord question,
            JsonNode value,
            String words,
            @Nullable String comment) {}

    public static void requireIdle(ThreadView thread) {
        RunStatus status = thread.status();
        if (status == RunStatus.RUNNING) throw busy();
        if (status == RunStatus.INTERRUPTED) {
            throw RequestException.conflict(
                    "question_open", "This thread is waiting for an answer. Answer its question, or cancel the run.");
        }
    }

    public static RequestException busy() {
        return RequestException.conflict(
                "thread_busy",
                "This thread is running a turn. The message was not kept: send it again when that turn has ended.");
    }

    public static void start(ThreadDraft thread, NewRun newRun, Lease lease) {
        requireIdle(thread);
        withdrawBlockedPrompt(thread);
        int number = thread.nextTurnNumber();
        int firstMessage = thread.header().messages();
        Checkpoint checkpoint = newRun.agent()
                .start(
                        newRun.state(),
                        MessageHistory.of(thread).forModel().size()
                                + newRun.messages().size());
        var start = new Run.Start(number, newRun.agent().name(), thread.now(), firstMessage);
        var position = new Run.Position(newRun.agent().agent().version(), checkpoint, Usage.NONE, List.of());
        thread.beginTurn(new Run(start, number, newRun.options(), position, 0), lease);
        newRun.messages().forEach(message -> thread.append(new StoredMessage(message, 0, Audience.ALL)));
    }

    private static void withdrawBlockedPrompt(ThreadDraft thread) {
        Optional<Failure> failure = thread.latestTurn().flatMap(Turn::failure);
        if (failure.filter(cause -> cause.code().equals(CutShortException.FILTERED) && !cause.cutShort())
                .isEmpty()) return;
        List<StoredMessage> messages = thread.messages(0, thread.messagesAfter(thread.turn()));
        for (int i = messages.size() - 1; i >= 0 && !(messages.get(i).message() instanceof Message.Assistant); i--) {
            Message said = messages.get(i).message();
            // Instructions are the application's own, and dropping them in silence would be worse than failing again.
            Audience audience = messages.get(i).audience();
            if (audience == Audience.MODELS && said instanceof Message.ToolResult)
                thread.put(Doc.message(i), StoredMessage.DELETED);
            if (audience != Audience.ALL || said instanceof Message.Instruction) continue;
            thread.put(Doc.message(i), new StoredMessage(said, 0, Audience.BLOCKED));
        }
    }

    /** The open question that an answer is for. */
    public static QuestionRecord questionFor(ThreadDraft thread, @Nullable Id named) {
        QuestionRecord question = openQuestion(thread, named);
        if (question.isOverdue(thread.now()))
            throw RequestException.conflict("question_settled", "That question is settled: its deadline has passed.");
        return question;
    }

    private static QuestionRecord openQuestion(ThreadDraft thread, @Nullable Id named) {
        if (named == null) {
            List<QuestionRecord> open = thread.openQuestions();
            if (open.size() == 1) return open.getFirst();
            throw RequestException.invalid(
                    "question_id", open.size() + " questions are open, so question_id must name one.");
        }
        QuestionRecord question = Optional.of(named)
                .filter(id -> id.thread().equals(thread.id()))
                .flatMap(id -> thread.find(Doc.question(id.number())))
                .orElseThrow(() -> RequestException.notFound("question here"));
        if (!question.isOpen()) throw settled(thread, question);
        if (thread.latestTurn().orElseThrow().status() == RunStatus.RUNNING) throw busy();
        return question;
    }

    public static RequestException settled(ThreadDraft thread, QuestionRecord question) {
        return RequestException.conflict(
                "question_settled",
                "That question is settled: it was "
                        + requireNonNull(question.asSeenBy(thread.caller().orElseThrow())
                                        .settlement())
                                .describe() + ".");
    }

    /** Settles each question with its accepted value, and sets the run going again. */
    public static void answer(ThreadDraft thread, List<ValidAnswer> answers, ModelOptions options, Lease lease) {
        beginNextTurn(thread, options, lease);
        for (ValidAnswer answer : answers) {
            QuestionRecord question = answer.question();
            Approvals.require(thread, question);
            applyAnswer(thread, question, QuestionRecord.Status.ANSWERED, answer.value(), answer.comment());
            // The calling model would take an answer to its delegate for a new request.
            boolean forTheGraph =
                    question.posed().form() instanceof AnswerForm.FreeText && !Checkpoint.isDelegated(question.step());
            thread.append(new StoredMessage(
                    new Message.User(answer.words()), 0, forTheGraph ? Audience.ALL : Audience.PEOPLE));
        }
    }

    private static void applyAnswer(
            ThreadDraft thread,
            QuestionRecord question,
            QuestionRecord.Status status,
            JsonNode value,
            @Nullable String comment) {
        thread.settle(question, status, value, comment);
        thread.update(
                thread.run().at(thread.run().checkpoint().answered(question.step(), question.posed(), value, comment)));
    }

    /** Overdue questions take their defaults, and the run waits for a worker. If one has none, the run is cancelled. */
    public static void expire(ThreadDraft thread) {
        List<QuestionRecord> overdue = thread.openQuestions().stream()
                .filter(question -> question.isOverdue(thread.now()))
                .toList();
        if (overdue.isEmpty()) return;
        beginNextTurn(thread, thread.run().callerOptions(), Lease.unclaimed(thread.now()));
        boolean goesOn = overdue.stream()
                .allMatch(question -> question.posed().fallback().isPresent());
        for (QuestionRecord question : overdue) {
            if (goesOn)
                applyAnswer(
                        thread,
                        question,
                        QuestionRecord.Status.EXPIRED,
                        question.posed().fallback().orElseThrow(),
                        null);
            else thread.settle(question, QuestionRecord.Status.EXPIRED, NullNode.getInstance(), null);
        }
        if (!goesOn) cancel(thread, thread.run());
    }

    /** The caller's words did not fit, or it is not for them to answer. The questions stay open. */
    public static void askAgain(ThreadDraft thread, String words) {
        replyOnly(thread, words, PauseWording.again(thread));
    }

    /** The owner wrote without knowing that the run has moved on, so the words are not acted on. */
    public static void reportOutcome(ThreadDraft thread, String words) {
        replyOnly(thread, words, PauseWording.outcome(thread));
    }

    private static void replyOnly(ThreadDraft thread, String heard, String reply) {
        beginNextTurn(thread, thread.run().callerOptions(), Lease.unclaimed(thread.now()));
        if (!heard.isEmpty()) thread.append(new StoredMessage(new Message.User(heard), 0, Audience.PEOPLE));
        thread.endTurnAsBefore(reply);
    }

    /** Cancelling twice is not an error. A paused run gets one more turn, to carry its last event. */
    public static void cancel(ThreadDraft thread, Run run) {
        RunStatus status = thread.turn(run.lastTurn()).status();
        if (status == RunStatus.CANCELLED) return;
        if (status.hasEnded()) throw wrongStatus(status, "cancelled");
        if (status == RunStatus.INTERRUPTED) beginNextTurn(thread, run.callerOptions(), Lease.unclaimed(thread.now()));
        closeQuestions(thread);
        thread.endTurn(RunStatus.CANCELLED, List.of(), "", null);
    }

    public static void retry(ThreadDraft thread, Run run, Lease lease) {
        RunStatus status = thread.turn(run.lastTurn()).status();
        if (status != RunStatus.ERROR) throw wrongStatus(status, "retried");
        if (thread.turn().run() != run.number()) {
            throw RequestException.conflict(
                    "run_superseded", "A later run has begun on this thread, so this one cannot be retried.");
        }
        thread.update(run.at(run.checkpoint().forRetry()));
        beginNextTurn(thread, run.callerOptions(), lease);
        WorkerTransitions.restartStream(thread);
    }

    public static RequestException wrongStatus(RunStatus status, String action) {
        return RequestException.conflict(
                "wrong_status", "The run's status is " + status.label() + ", so it cannot be " + action + ".");
    }

    private static void beginNextTurn(ThreadDraft thread, ModelOptions options, Lease lease) {
        thread.beginTurn(thread.run().inTurn(thread.nextTurnNumber(), options), lease);
    }

    /** Those that the latest turn began with and did not answer. */
    static List<QuestionRecord> stillOpen(ThreadDraft thread) {
        Turn turn = thread.turn();
        if (turn.number() == turn.run()) return List.of();
        return thread.questionsOf(thread.turn(turn.number() - 1)).stream()
                .filter(QuestionRecord::isOpen)
                .toList();
    }

    static void closeQuestions(ThreadDraft thread) {
        stillOpen(thread).forEach(question -> close(thread, question));
    }

    static void close(ThreadDraft thread, QuestionRecord question) {
        thread.settle(question, QuestionRecord.Status.CANCELLED, NullNode.getInstance(), null);
    }
}
