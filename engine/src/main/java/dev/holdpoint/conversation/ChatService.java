package dev.holdpoint.conversation;

import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.admission.TurnRequest;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.service.AnswerValidator;
import dev.holdpoint.service.SeenQuestions;
import dev.holdpoint.thread.Attachment;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.CallerTransitions;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes chat messages. {@link ChatRouter} decides what each one means, and this class applies the decision. */
public final class ChatService {
    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;
    private final NewRunFactory newRuns;

    public ChatService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.repository = repository;
        this.agents = agents;
        this.admission = admission;
        this.newRuns = new NewRunFactory(agents);
    }

    public TurnAdmission.Accepted send(Caller caller, ChatCommand command) {
        ChatTarget target = command.target();
        ChatInput input = command.input();
        ThreadId id = switch (target) {
            case ChatTarget.Fresh _ -> null;
            case ChatTarget.Session(ThreadId thread) -> thread;
            case ChatTarget.Conversation(ThreadId thread, String _) ->
                input.threadKind() == Origin.Kind.UNKEPT
                        ? pausedBranchOf(caller, thread).orElse(thread)
                        : thread;
            case ChatTarget.NewRunOnly only -> only.conversation().thread();
            case ChatTarget.InRun(Id run) -> run.thread();
            case ChatTarget.After after -> after.turn().thread();
            case ChatTarget.AtPause pause -> pause.id().thread();
        };
        if (id == null)
            return admission.admit(TurnRequest.onNewThread(
                    caller, command.idempotency(), newThread(caller, null, ChatHistory.none(), input)));
        boolean queued = input.answers().isEmpty() && !(target instanceof ChatTarget.AtQuestion);
        var seen = new SeenQuestions();
        return admission.admit(new TurnRequest(
                caller,
                command.idempotency(),
                id,
                List.of(Doc.METADATA),
                queued,
                thread -> apply(thread, target, input, seen)));
    }

    private Optional<TurnRequest.Transition> apply(
            ThreadDraft thread, ChatTarget target, ChatInput input, SeenQuestions seen) {
        seen.note(thread);
        AnswerValidator validator = AnswerValidator.of(agents, thread);
        Caller caller = validator.caller();
        ChatDecision decision = ChatRouter.route(validator, target, input);
        // A report, and a branch or an early answer whose target the caller named, do not depend on what is open now.
        boolean independent = decision instanceof ChatDecision.ReportOutcome
                || (decision instanceof ChatDecision.AnswerQuestions && thread.status() == RunStatus.RUNNING)
                || (decision instanceof ChatDecision.StartBranch && target instanceof ChatTarget.After);
        if (!independent) seen.requireSame(thread);
        String text = ChatInput.trailingText(input.messages());
        switch (decision) {
            case ChatDecision.StartBranch(ChatHistory history) -> {
                return Optional.of(TurnRequest.Transition.of(newThread(caller, thread.id(), history, input)));
            }
            case ChatDecision.StartRun(ChatHistory history) -> {
                ChatTarget place = target instanceof ChatTarget.NewRunOnly only ? only.conversation() : target;
                if (!thread.exists() && place instanceof ChatTarget.Conversation named) {
                    thread.create(Origin.Kind.OPENED, caller.owner(), null, null);
                    thread.put(Doc.NAME, named.name());
                }
                CallerTransitions.start(thread, newRuns.of(input, history), admission.leaseForNewRun(thread));
            }
            case ChatDecision.AnswerQuestions(List<CallerTransitions.ValidAnswer> answers) -> {
                CallerTransitions.answer(thread, answers, admission.leaseToContinue(thread, thread.run()));
                if (thread.status() == RunStatus.INTERRUPTED)
                    CallerTransitions.replyOnly(thread, validator.clean(text), ChatText.voteCounted());
            }
            case ChatDecision.AskAgain(String problem) ->
                CallerTransitions.replyOnly(thread, validator.clean(text), ChatText.askAgain(validator, problem));
            case ChatDecision.ReportWait _ ->
                CallerTransitions.replyOnly(thread, validator.clean(text), ChatText.stillWaiting(thread));
            case ChatDecision.ReportOutcome _ ->
                CallerTransitions.replyOnly(thread, validator.clean(text), ChatText.outcome(thread, caller));
        }
        attach(thread, input.attachment());
        return Optional.empty();
    }

    /**
     * A message that is not to be kept runs on a branch of its conversation. If such a branch is paused, the next such message
     * belongs there.
     */
    public Optional<ThreadId> pausedBranchOf(Caller caller, ThreadId conversation) {
        return repository.search(index -> index.find(unkeptBranch(caller, conversation))).stream()
                .map(Id::thread)
                .filter(id -> repository.read(
                        id,
                        List.of(),
                        thread -> thread.exists() && (thread.status().isPaused() || thread.hasUnseenTurn())))
                .findFirst();
    }

    private static LookupKey unkeptBranch(Caller caller, ThreadId parent) {
        return new LookupKey(caller.owner(), LookupKey.Kind.UNKEPT_BRANCH, parent.key());
    }

    private Consumer<ThreadDraft> newThread(
            Caller caller, @Nullable ThreadId parent, ChatHistory history, ChatInput input) {
        CallerTransitions.NewRun newRun = newRuns.of(input, history);
        return thread -> {
            thread.create(input.threadKind(), caller.owner(), newRun.agent().name(), parent);
            history.messages().forEach(thread::append);
            CallerTransitions.start(thread, newRun, admission.leaseForNewRun(thread));
            attach(thread, input.attachment());
            if (parent != null && input.threadKind() == Origin.Kind.UNKEPT)
                thread.index(unkeptBranch(caller, parent)
                        .entries(thread.id().id(thread.turn().number())));
        };
    }

    private void attach(ThreadDraft thread, @Nullable Attachment attachment) {
        if (attachment == null) return;
        if (attachment.stored()) thread.keep();
        Id turn = thread.id().id(thread.turn().number());
        thread.put(Doc.attachment(turn.number()), attachment.content(agents.cleanerOf(thread.run())));
        String name = attachment.name();
        if (name != null)
            thread.index(new LookupKey(thread.origin().owner(), LookupKey.Kind.RESPONSE, name).entries(turn));
    }
}
