package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.service.AnswerValidator;
import dev.holdpoint.service.RunService;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Attachment;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.CallerTransitions;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Threads as conversations: a message answers the open question if there is one, and starts a run if not. */
public final class ChatService {

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;
    private final NewRunFactory newRuns;

    /** The message belongs on a new thread. Thrown from a transition, so that the choice and its reason are of one moment. */
    private static final class Branch extends RuntimeException {
        private final transient ChatHistory history;

        Branch(ChatHistory history) {
            super(null, null, false, false);
            this.history = history;
        }
    }

    public ChatService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.repository = repository;
        this.agents = agents;
        this.admission = admission;
        this.newRuns = new NewRunFactory(agents);
    }

    public TurnAdmission.Accepted send(
            Caller caller, ChatTarget target, ChatInput input, @Nullable Idempotency idempotency) {
        ThreadId id = switch (target) {
            case ChatTarget.Fresh _ -> null;
            case ChatTarget.Session(ThreadId thread) -> thread;
            case ChatTarget.Conversation named ->
                pausedBranchOf(caller, named.thread(), input).orElse(named.thread());
            case ChatTarget.InRun(Id run) -> run.thread();
            case ChatTarget.After after -> after.turn().thread();
            case ChatTarget.AtQuestion(Id question) -> question.thread();
        };
        if (id == null) {
            return admission.acceptNew(caller, idempotency, newThread(caller, null, ChatHistory.none(), input));
        }
        var validator = new AnswerValidator(agents);
        try {
            Supplier<TurnAdmission.Accepted> accept =
                    () -> admission.accept(caller, idempotency, id, List.of(Doc.METADATA), thread -> {
                        if (target instanceof ChatTarget.Conversation named && !thread.exists())
                            open(thread, caller, named.name(), input);
                        thread.requireVisible(
                                caller, target instanceof ChatTarget.Session ? "session" : "conversation");
                        if (onlyAwaitsItsOwner(thread, caller)
                                && input.answers().isEmpty()) {
                            resume(thread, input, validator);
                        } else if (missedSomething(thread, caller, target, input)) {
                            CallerTransitions.reportOutcome(
                                    thread, validator.clean(thread, ChatInput.trailingText(input.messages())));
                        } else {
                            arrive(thread, target, input);
                            goOn(thread, target, input, validator);
                        }
                        enclose(thread, input);
                    });
            boolean mayStartRun = target instanceof ChatTarget.Session || target instanceof ChatTarget.Conversation;
            return mayStartRun && input.answers().isEmpty() ? admission.inLine(accept) : accept.get();
        } catch (Branch branch) {
            return admission.acceptInstead(caller, idempotency, newThread(caller, id, branch.history, input));
        }
    }

    /** A run that was not to write to its conversation has its question on a thread of its own. */
    private Optional<ThreadId> pausedBranchOf(Caller caller, ThreadId conversation, ChatInput input) {
        return input.keeping() == Origin.Kind.UNKEPT ? pausedBranchOf(caller, conversation) : Optional.empty();
    }

    /** The branch that takes the next message which is not to be kept, if one is waiting for it. */
    public Optional<ThreadId> pausedBranchOf(Caller caller, ThreadId conversation) {
        return repository.search(index -> index.find(unkeptBranch(caller, conversation))).stream()
                .map(Id::thread)
                .filter(id -> repository.read(
                        id,
                        List.of(),
                        thread -> thread.exists()
                                && (thread.status() == RunStatus.INTERRUPTED || thread.hasUnseenTurn())))
                .findFirst();
    }

    private static LookupKey unkeptBranch(Caller caller, ThreadId parent) {
        return new LookupKey(caller.owner(), LookupKey.Kind.UNKEPT_BRANCH, parent.key());
    }

    private Consumer<ThreadDraft> newThread(
            Caller caller, @Nullable ThreadId parent, ChatHistory history, ChatInput input) {
        CallerTransitions.NewRun newRun = newRuns.of(input, history);
        return thread -> {
            thread.create(input.keeping(), caller.owner(), newRun.agent().name(), parent);
            history.messages().forEach(thread::append);
            CallerTransitions.start(thread, newRun, admission.leaseForNewRun(thread));
            enclose(thread, input);
            if (parent != null && input.keeping() == Origin.Kind.UNKEPT) {
                thread.index(unkeptBranch(caller, parent)
                        .entries(thread.id().id(thread.turn().number())));
            }
        };
    }

    private static void open(ThreadDraft thread, Caller caller, String name, ChatInput input) {
        if (input.keeping() == Origin.Kind.UNKEPT) throw new Branch(ChatHistory.none());
        thread.create(Origin.Kind.OPENED, caller.owner(), null, null);
        thread.put(Doc.NAME, name);
    }

    private static boolean onlyAwaitsItsOwner(ThreadDraft thread, Caller caller) {
        return thread.status() == RunStatus.INTERRUPTED
                && caller.owner().equals(thread.origin().owner())
                && thread.openQuestions().stream()
                        .allMatch(question -> question.posed().form() instanceof AnswerForm.AnyMessage);
    }

    /** Nothing is decided, so it does not matter which pause the message follows. */
    private void resume(ThreadDraft thread, ChatInput input, AnswerValidator validator) {
        validator.requireSameQuestions(thread);
        var words = new Answer(null, TextNode.valueOf(ChatInput.trailingText(input.messages())));
        List<CallerTransitions.ValidAnswer> all = thread.openQuestions().stream()
                .flatMap(question -> validator.validate(thread, question, words).stream())
                .toList();
        CallerTransitions.answer(
                thread, all, thread.run().callerOptions(), admission.leaseToContinue(thread, thread.run()));
    }

    /** An owner who names a question that is still open, or branches from an older response, needs no news. */
    private static boolean missedSomething(ThreadDraft thread, Caller caller, ChatTarget target, ChatInput input) {
        if (!thread.hasUnseenTurn() || !caller.owner().equals(thread.origin().owner())) return false;
        if (target instanceof ChatTarget.After after
                && thread.findTurn(after.turn().number())
                        .filter(turn -> turn.status().hasEnded())
                        .isPresent()) return false;
        if (thread.status() == RunStatus.RUNNING) throw CallerTransitions.busy();
        List<Id> open = thread.openQuestions().stream()
                .map(question -> thread.id().id(question.number()))
                .toList();
        if (target instanceof ChatTarget.AtQuestion(Id question) && open.contains(question)) return false;
        return input.answers().stream().noneMatch(answer -> open.contains(answer.question()));
    }

    /** Returns if the message belongs at the end of this thread. */
    private static void arrive(ThreadDraft thread, ChatTarget target, ChatInput input) {
        if (target instanceof ChatTarget.InRun(Id run)) {
            RunStatus status = thread.turn(
                            RunService.requireRun(thread, thread.caller().orElseThrow(), run)
                                    .lastTurn())
                    .status();
            if (status.hasEnded()) throw CallerTransitions.wrongStatus(status, "continued");
        }
        if (target instanceof ChatTarget.AtQuestion(Id question)) {
            var _ = CallerTransitions.questionFor(thread, question);
        }
        if (target instanceof ChatTarget.After(Id id, boolean mayBranch)) {
            Turn turn = thread.findTurn(id.number()).orElseThrow(() -> RequestException.notFound("response"));
            List<QuestionRecord> asked = thread.questionsOf(turn);
            if (!asked.isEmpty() && asked.stream().noneMatch(QuestionRecord::isOpen))
                throw CallerTransitions.settled(thread, asked.getFirst());
            int count = thread.messagesAfter(turn);
            boolean passed = turn.number() != thread.turn().number()
                    || count != thread.header().messages();
            if (mayBranch
                    && passed
                    && turn.status().hasEnded()
                    && input.answers().isEmpty()) {
                throw new Branch(ChatHistory.upTo(thread, Optional.of(turn), count));
            }
            List<Integer> open = thread.turn().questions();
            if (input.answers().isEmpty()
                    && open.size() == 1
                    && !turn.questions().containsAll(open)) {
                throw RequestException.conflict(
                        "question_open",
                        "A question has been asked since the turn that this message follows. The message was not kept.");
            }
        }
    }

    private void goOn(ThreadDraft thread, ChatTarget target, ChatInput input, AnswerValidator validator) {
        if (thread.status() == RunStatus.RUNNING) throw CallerTransitions.busy();
        validator.requireSameQuestions(thread);
        thread.latestTurn().ifPresent(thread::fetchAround);
        ChatHistory history = ChatHistory.of(thread);
        if (thread.status() == RunStatus.INTERRUPTED || !input.answers().isEmpty()) {
            answer(thread, target, input, history, validator);
            return;
        }
        // A caller who names the last turn has seen it.
        if (!(target instanceof ChatTarget.After))
            AnswerValidator.refuseLateAnswer(thread, history.latestUserText(input));
        if (input.keeping() == Origin.Kind.UNKEPT) throw new Branch(history);
        CallerTransitions.start(thread, newRuns.of(input, history), admission.leaseForNewRun(thread));
    }

    /** If any answer does not fit, none is taken. */
    private void answer(
            ThreadDraft thread, ChatTarget target, ChatInput input, ChatHistory history, AnswerValidator validator) {
        boolean atTheEnd = input.answers().isEmpty()
                && !(target instanceof ChatTarget.After || target instanceof ChatTarget.AtQuestion);
        if (atTheEnd
                && input.start()
                        .agent()
                        .filter(named -> !named.equals(thread.run().agent()))
                        .isPresent()) CallerTransitions.requireIdle(thread);
        String heard = target instanceof ChatTarget.AtQuestion
                ? ChatInput.trailingText(input.messages())
                : history.userTextSinceLastTurn(input);
        List<Answer> named = input.answers().isEmpty() ? AnswerValidator.named(thread, heard) : input.answers();
        List<Answer> answers = named.isEmpty() && thread.openQuestions().size() == 1
                ? List.of(new Answer(null, TextNode.valueOf(heard)))
                : named;
        List<CallerTransitions.ValidAnswer> fitting = answers.stream()
                .flatMap(answer ->
                        validator
                                .validate(thread, CallerTransitions.questionFor(thread, answer.question()), answer)
                                .stream())
                .filter(fit -> Approvals.mayAnswer(thread, fit.question()))
                .toList();
        if (fitting.isEmpty() || fitting.size() < answers.size()) {
            CallerTransitions.askAgain(thread, validator.clean(thread, ChatInput.trailingText(input.messages())));
        } else {
            if (atTheEnd) AnswerValidator.refuseRepeatedText(thread, fitting.getFirst());
            CallerTransitions.answer(
                    thread, fitting, thread.run().callerOptions(), admission.leaseToContinue(thread, thread.run()));
        }
    }

    private void enclose(ThreadDraft thread, ChatInput input) {
        Attachment attachment = input.attachment();
        if (attachment == null) return;
        if (attachment.stored()) thread.keep();
        Id turn = thread.id().id(thread.turn().number());
        thread.put(Doc.attachment(turn.number()), attachment.content(agents.cleanerOf(thread.run())));
        if (attachment.name() != null)
            thread.index(
                    new LookupKey(thread.origin().owner(), LookupKey.Kind.RESPONSE, attachment.name()).entries(turn));
    }
}
