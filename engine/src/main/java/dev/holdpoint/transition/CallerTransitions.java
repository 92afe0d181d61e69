package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Usage;
import dev.holdpoint.api.Vote;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.RunPositions;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.thread.Actor;
import dev.holdpoint.thread.Ballot;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The transitions that callers ask for. */
public final class CallerTransitions {
    private CallerTransitions() {}

    /**
     * What a new run starts from.
     *
     * @param metadata as the agent has cleaned it
     * @param schedule the id of the schedule that starts it
     */
    public record NewRun(
            CompiledAgent agent,
            Update state,
            List<Message> messages,
            ModelOptions options,
            Metadata metadata,
            @Nullable String schedule) {
        public NewRun ofSchedule(String id) {
            return new NewRun(agent, state, messages, options, metadata, id);
        }
    }

    /**
     * An answer that its question's form accepted: {@code value} in its stored form, and the caller's own words.
     *
     * @param arguments a tool call's edited arguments, which fit its schema
     */
    public record ValidAnswer(
            QuestionRecord question,
            JsonNode value,
            String words,
            @Nullable String comment,
            @Nullable ObjectNode arguments) {}

    public static void requireIdle(ThreadView thread) {
        RunStatus status = thread.status();
        if (status == RunStatus.RUNNING) throw busy();
        if (status == RunStatus.INTERRUPTED) {
            throw RequestException.conflict(
                    "question_open", "This thread is waiting for an answer. Answer its question, or cancel the run.");
        }
        if (status == RunStatus.WAITING) {
            throw RequestException.conflict(
                    "run_waiting", "This thread's run is waiting for a time or a signal. Let it finish, or cancel it.");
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
        if (newRun.agent().agent().readsSummarisedMessages()) HistoryWindow.reset(thread);
        else HistoryWindow.advance(thread);
        int number = thread.nextTurnNumber();
        int firstMessage = thread.header().messages();
        Checkpoint checkpoint = newRun.agent()
                .start(
                        newRun.state(),
                        HistoryWindow.size(thread) + newRun.messages().size());
        Labels labels = Labels.of(thread.origin().owner(), newRun.metadata(), newRun.schedule());
        if (labels.metadata() != null) {
            Doc<Metadata> shared = Doc.runMetadata(labels.metadata());
            if (thread.find(shared).isEmpty()) thread.put(shared, newRun.metadata());
        }
        String ownerName = thread.caller()
                .filter(caller -> caller.owner().equals(thread.origin().owner()))
                .flatMap(Caller::nameBesidePrincipal)
                .orElse(null);
        var start = new Run.Start(number, newRun.agent().name(), thread.now(), firstMessage, labels, ownerName);
        var position = new Run.Position(newRun.agent().agent().version(), checkpoint, Usage.NONE, List.of(), 0);
        thread.beginTurn(new Run(start, number, newRun.options(), position, 0), lease);
        newRun.messages().forEach(message -> thread.append(new StoredMessage(message, 0, Audience.ALL)));
        RunPositions.moveTo(thread, position);
        thread.requireWithinLimit();
    }

    /** Hides from models the input that a content filter blocked in the last turn, since it would block every later prompt. */
    private static void withdrawBlockedPrompt(ThreadDraft thread) {
        Optional<Failure> failure = thread.latestTurn().flatMap(Turn::failure);
        if (failure.filter(cause -> cause.code().equals(CutShortException.FILTERED) && !cause.cutShort())
                .isEmpty()) return;
        List<StoredMessage> messages = thread.messages(0, thread.messagesAfter(thread.turn()));
        var withdrawn = new HashMap<Integer, StoredMessage>();
        for (int i = messages.size() - 1; i >= 0 && !(messages.get(i).message() instanceof Message.Assistant); i--) {
            Message said = messages.get(i).message();
            // The application's instructions stay, since dropping them unannounced would be worse than failing again.
            Audience audience = messages.get(i).audience();
            boolean fromTools = said instanceof Message.ToolResult
                    || (said instanceof Message.User
                            && i > 0
                            && messages.get(i - 1).message() instanceof Message.ToolResult);
            if (audience == Audience.MODELS && fromTools) withdrawn.put(i, StoredMessage.DELETED);
            if (audience != Audience.ALL || said instanceof Message.Instruction) continue;
            withdrawn.put(
                    i,
                    new StoredMessage(
                            said,
                            0,
                            Audience.BLOCKED,
                            null,
                            null,
                            messages.get(i).detachedImages()));
        }
        thread.replace(withdrawn);
    }

    /**
     * Counts each answer. Those that settle their questions are recorded in the run's checkpoint, and a turn begins that
     * resumes the node. No turn begins if none does, nor if the answer to a sibling question is still being carried out:
     * then these are {@link EarlyAnswers}.
     */
    public static void answer(ThreadDraft thread, List<ValidAnswer> answers, Lease lease) {
        boolean early = thread.status() == RunStatus.RUNNING;
        for (ValidAnswer answer : answers) {
            QuestionRecord question = QuestionTransitions.answer(thread, answer);
            if (question.isOpen()) continue;
            if (early) {
                EarlyAnswers.keep(thread, question);
                continue;
            }
            if (thread.status() != RunStatus.RUNNING) beginNextTurn(thread, lease);
            recordAnswer(thread, question);
            appendWords(thread, question, answer.words());
        }
    }

    /** An answer to a delegate stays out of the conversation, where the calling model would read it as a new request. */
    static boolean isForTheGraph(QuestionRecord question) {
        return question.posed().form() instanceof AnswerForm.FreeText && !Checkpoint.isDelegated(question.step());
    }

    static void appendWords(ThreadDraft thread, QuestionRecord question, String words) {
        thread.append(new StoredMessage(
                new Message.User(words), 0, isForTheGraph(question) ? Audience.ALL : Audience.PEOPLE));
    }

    /** Gives the node what a settled question came to. */
    static void recordAnswer(ThreadDraft thread, QuestionRecord question) {
        QuestionRecord.Settlement how = requireNonNull(question.settlement());
        Ballot.Edit edit = question.progress().edit();
        Step step = edit == null
                ? new Step.Done(how.answer())
                : new Step.Edited(question.number(), (ObjectNode) how.answer(), edit.ofArguments());
        List<Vote> votes = question.progress().votes().stream()
                .filter(_ -> how.status() == QuestionRecord.Status.ANSWERED)
                .map(vote -> new Vote(
                        vote.by().name(),
                        vote.by().principal(),
                        vote.value(),
                        vote.comment(),
                        Instant.ofEpochMilli(vote.at())))
                .toList();
        thread.update(thread.run()
                .at(thread.run().checkpoint().answered(question.step(), question.posed(), step, how.comment(), votes)));
    }

    /** Gives overdue questions their default answers, and leaves the turn for any worker. If one has no default, the run is cancelled. */
    public static void expire(ThreadDraft thread) {
        List<QuestionRecord> overdue = thread.openQuestions().stream()
                .filter(question -> question.isOverdue(thread.now()))
                .toList();
        if (overdue.isEmpty()) return;
        beginNextTurn(thread, Lease.unclaimed(thread.now()));
        boolean goesOn = overdue.stream().allMatch(CallerTransitions::hasUsableDefault);
        for (QuestionRecord question : overdue) {
            JsonNode answer = goesOn ? question.posed().fallback().orElseThrow() : NullNode.getInstance();
            QuestionRecord expired =
                    QuestionTransitions.settle(thread, question, QuestionRecord.Status.EXPIRED, answer, null);
            if (goesOn) recordAnswer(thread, expired);
        }
        if (!goesOn) cancel(thread, thread.run());
    }

    /**
     * Whether the caller, by giving the question up, may have it take its default. A default is an answer, so it is only for
     * someone who could still answer. For anyone else, such as the requester of a reserved question, giving up cancels the run.
     */
    public static boolean mayTakeDefault(ThreadDraft thread, QuestionRecord question) {
        Actor actor = thread.caller().orElseThrow().actor();
        return hasUsableDefault(question)
                && Approvals.mayAnswer(thread, question, thread.policy(), actor)
                && !question.progress().hasVoted(actor.owner().principal());
    }

    /**
     * Closes questions as cancelled by the caller, and resumes the node with their defaults. The run must be paused, or
     * have been resumed in this draft.
     */
    public static void takeDefaults(ThreadDraft thread, List<QuestionRecord> givenUp, Lease lease) {
        for (QuestionRecord question : givenUp) {
            if (!mayTakeDefault(thread, question)) throw Approvals.forbidden(question);
            if (thread.status() != RunStatus.RUNNING) beginNextTurn(thread, lease);
            JsonNode answer = question.posed().fallback().orElseThrow();
            recordAnswer(
                    thread,
                    QuestionTransitions.settle(thread, question, QuestionRecord.Status.CANCELLED, answer, null));
        }
    }

    /** Where a rule demands approvers, any default but no would be an answer that none of them gave. */
    private static boolean hasUsableDefault(QuestionRecord question) {
        boolean ruled = question.rule().filter(Rule::demandsApprovers).isPresent();
        return question.posed()
                .fallback()
                .filter(answer -> !ruled || BooleanNode.FALSE.equals(answer))
                .isPresent();
    }

    /** Adds a turn in which the server replies to the caller's text and the graph does not run. Open questions stay open. */
    public static void replyOnly(ThreadDraft thread, String heard, String reply) {
        beginNextTurn(thread, Lease.unclaimed(thread.now()));
        if (!heard.isEmpty()) thread.append(new StoredMessage(new Message.User(heard), 0, Audience.PEOPLE));
        thread.endTurnAsBefore(reply);
    }

    /** Cancelling twice is not an error. A paused run gets one more turn, to carry its last event. */
    public static void cancel(ThreadDraft thread, Run run) {
        RunStatus status = thread.turn(run.lastTurn()).status();
        if (status == RunStatus.CANCELLED) return;
        if (status.hasEnded()) throw wrongStatus(status, "cancelled");
        if (status.isPaused()) beginNextTurn(thread, Lease.unclaimed(thread.now()));
        closeQuestions(thread);
        thread.endRun(RunStatus.CANCELLED, null);
    }

    public static void retry(ThreadDraft thread, Run run, Lease lease) {
        RunStatus status = thread.turn(run.lastTurn()).status();
        if (status != RunStatus.ERROR) throw wrongStatus(status, "retried");
        if (thread.turn().run() != run.number()) {
            throw RequestException.conflict(
                    "run_superseded", "A later run has begun on this thread, so this one cannot be retried.");
        }
        Run.Position failed = thread.position(run);
        RunPositions.moveTo(
                thread, run.at(failed).at(failed.checkpoint().forRetry()).position());
        beginNextTurn(thread, lease);
        WorkerTransitions.restartStream(thread);
    }

    public static RequestException wrongStatus(RunStatus status, String action) {
        return RequestException.conflict(
                "wrong_status", "The run's status is " + status.label() + ", so it cannot be " + action + ".");
    }

    static void beginNextTurn(ThreadDraft thread, Lease lease) {
        thread.beginTurn(
                thread.run().inTurn(thread.nextTurnNumber(), thread.run().callerOptions()), lease);
    }

    /** The questions that were open when the latest turn began, as they stand now. */
    static List<QuestionRecord> resumedFrom(ThreadDraft thread) {
        Turn turn = thread.turn();
        return turn.number() == turn.run() ? List.of() : thread.questionsOf(thread.turn(turn.number() - 1));
    }

    static List<QuestionRecord> stillOpen(ThreadDraft thread) {
        return resumedFrom(thread).stream().filter(QuestionRecord::isOpen).toList();
    }

    static void closeQuestions(ThreadDraft thread) {
        stillOpen(thread).forEach(question -> close(thread, question));
    }

    static void close(ThreadDraft thread, QuestionRecord question) {
        var _ = QuestionTransitions.settle(
                thread, question, QuestionRecord.Status.CANCELLED, NullNode.getInstance(), null);
    }
}
