package dev.holdpoint.run;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Envelope;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Origin;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.Name;
import dev.holdpoint.run.ledger.ThreadDraft;
import dev.holdpoint.run.transition.Answer;
import dev.holdpoint.run.transition.Approvals;
import dev.holdpoint.run.transition.Turns;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Threads as conversations: a message answers the open question if there is one, and starts a run if not. */
public final class Chats {

    private final Ledger ledger;
    private final Agents agents;
    private final Intake intake;
    private final Openings openings;

    /** The message belongs on a new thread. Thrown from a transition, so that the choice and its reason are of one moment. */
    private static final class Branch extends RuntimeException {
        private final transient Past past;

        Branch(Past past) {
            super(null, null, false, false);
            this.past = past;
        }
    }

    public Chats(Ledger ledger, Agents agents, Intake intake) {
        this.ledger = ledger;
        this.agents = agents;
        this.intake = intake;
        this.openings = new Openings(agents);
    }

    public Intake.Accepted send(Caller caller, Place place, Said said, @Nullable Idempotency idempotency) {
        ThreadId id = switch (place) {
            case Place.Fresh _ -> null;
            case Place.Session(ThreadId thread) -> thread;
            case Place.Conversation named ->
                pausedBranchOf(caller, named.thread(), said).orElse(named.thread());
            case Place.InRun(Id run) -> run.thread();
            case Place.After after -> after.turn().thread();
            case Place.AtQuestion(Id question) -> question.thread();
        };
        if (id == null) {
            return intake.acceptNew(caller, idempotency, newThread(caller, null, Past.none(), said));
        }
        var answering = new Answering(agents);
        try {
            Supplier<Intake.Accepted> accept =
                    () -> intake.accept(caller, idempotency, id, List.of(Doc.METADATA), thread -> {
                        if (place instanceof Place.Conversation named && !thread.exists())
                            open(thread, caller, named.name(), said);
                        thread.requireVisible(caller, place instanceof Place.Session ? "session" : "conversation");
                        if (onlyAwaitsItsOwner(thread, caller) && said.answers().isEmpty()) {
                            resume(thread, said, answering);
                        } else if (missedSomething(thread, caller, place, said)) {
                            Turns.tellOutcome(thread, answering.clean(thread, Said.trailingText(said.messages())));
                        } else {
                            arrive(thread, place, said);
                            goOn(thread, place, said, answering);
                        }
                        enclose(thread, said);
                    });
            boolean mayStartRun = place instanceof Place.Session || place instanceof Place.Conversation;
            return mayStartRun && said.answers().isEmpty() ? intake.inLine(accept) : accept.get();
        } catch (Branch branch) {
            return intake.acceptInstead(caller, idempotency, newThread(caller, id, branch.past, said));
        }
    }

    /** A run that was not to write to its conversation has its question on a thread of its own. */
    private Optional<ThreadId> pausedBranchOf(Caller caller, ThreadId conversation, Said said) {
        return said.keeping() == Origin.Kind.UNKEPT ? pausedBranchOf(caller, conversation) : Optional.empty();
    }

    /** The branch that takes the next message which is not to be kept, if one is waiting for it. */
    public Optional<ThreadId> pausedBranchOf(Caller caller, ThreadId conversation) {
        return ledger.search(index -> index.find(unkeptBranch(caller, conversation))).stream()
                .map(Id::thread)
                .filter(id -> ledger.read(
                        id,
                        List.of(),
                        thread -> thread.exists()
                                && (thread.status() == RunStatus.INTERRUPTED || thread.hasUnseenTurn())))
                .findFirst();
    }

    private static Name unkeptBranch(Caller caller, ThreadId parent) {
        return new Name(caller.owner(), Name.Kind.UNKEPT_BRANCH, parent.key());
    }

    private Consumer<ThreadDraft> newThread(Caller caller, @Nullable ThreadId parent, Past past, Said said) {
        Turns.Opening opening = openings.of(said, past);
        return thread -> {
            thread.create(said.keeping(), caller.owner(), opening.agent().name(), parent);
            past.messages().forEach(thread::append);
            Turns.start(thread, opening, intake.leaseForNewRun(thread));
            enclose(thread, said);
            if (parent != null && said.keeping() == Origin.Kind.UNKEPT) {
                thread.index(unkeptBranch(caller, parent)
                        .entries(thread.id().id(thread.turn().number())));
            }
        };
    }

    private static void open(ThreadDraft thread, Caller caller, String name, Said said) {
        if (said.keeping() == Origin.Kind.UNKEPT) throw new Branch(Past.none());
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
    private void resume(ThreadDraft thread, Said said, Answering answering) {
        answering.requireSameQuestions(thread);
        var words = new Answer(null, TextNode.valueOf(Said.trailingText(said.messages())));
        List<Turns.Fitting> all = thread.openQuestions().stream()
                .flatMap(question -> answering.read(thread, question, words).stream())
                .toList();
        Turns.answer(thread, all, thread.run().callerOptions(), intake.leaseToContinue(thread, thread.run()));
    }

    /** An owner who names a question that is still open, or branches from an older response, needs no news. */
    private static boolean missedSomething(ThreadDraft thread, Caller caller, Place place, Said said) {
        if (!thread.hasUnseenTurn() || !caller.owner().equals(thread.origin().owner())) return false;
        if (place instanceof Place.After after
                && thread.findTurn(after.turn().number())
                        .filter(turn -> turn.status().hasEnded())
                        .isPresent()) return false;
        if (thread.status() == RunStatus.RUNNING) throw Turns.busy();
        List<Id> open = thread.openQuestions().stream()
                .map(question -> thread.id().id(question.number()))
                .toList();
        if (place instanceof Place.AtQuestion(Id question) && open.contains(question)) return false;
        return said.answers().stream().noneMatch(answer -> open.contains(answer.question()));
    }

    /** Returns if the message belongs at the end of this thread. */
    private static void arrive(ThreadDraft thread, Place place, Said said) {
        if (place instanceof Place.InRun(Id run)) {
            RunStatus status = thread.turn(
                            Runs.requireRun(thread, thread.caller().orElseThrow(), run)
                                    .lastTurn())
                    .status();
            if (status.hasEnded()) throw Turns.wrongStatus(status, "continued");
        }
        if (place instanceof Place.AtQuestion(Id question)) {
            var _ = Turns.questionFor(thread, question);
        }
        if (place instanceof Place.After(Id id, boolean mayBranch)) {
            Turn turn = thread.findTurn(id.number()).orElseThrow(() -> Refusal.notFound("response"));
            List<QuestionRecord> asked = thread.questionsOf(turn);
            if (!asked.isEmpty() && asked.stream().noneMatch(QuestionRecord::isOpen))
                throw Turns.settled(thread, asked.getFirst());
            int count = thread.messagesAfter(turn);
            boolean passed = turn.number() != thread.turn().number()
                    || count != thread.head().messages();
            if (mayBranch
                    && passed
                    && turn.status().hasEnded()
                    && said.answers().isEmpty()) {
                throw new Branch(Past.upTo(thread, Optional.of(turn), count));
            }
            List<Integer> open = thread.turn().questions();
            if (said.answers().isEmpty()
                    && open.size() == 1
                    && !turn.questions().containsAll(open)) {
                throw Refusal.conflict(
                        "question_open",
                        "A question has been asked since the turn that this message follows. The message was not kept.");
            }
        }
    }

    private void goOn(ThreadDraft thread, Place place, Said said, Answering answering) {
        if (thread.status() == RunStatus.RUNNING) throw Turns.busy();
        answering.requireSameQuestions(thread);
        thread.latestTurn().ifPresent(thread::fetchAround);
        Past past = Past.of(thread);
        if (thread.status() == RunStatus.INTERRUPTED || !said.answers().isEmpty()) {
            answer(thread, place, said, past, answering);
            return;
        }
        // A caller who names the last turn has seen it.
        if (!(place instanceof Place.After)) Answering.refuseLateAnswer(thread, past.heard(said));
        if (said.keeping() == Origin.Kind.UNKEPT) throw new Branch(past);
        Turns.start(thread, openings.of(said, past), intake.leaseForNewRun(thread));
    }

    /** If any answer does not fit, none is taken. */
    private void answer(ThreadDraft thread, Place place, Said said, Past past, Answering answering) {
        boolean atTheEnd =
                said.answers().isEmpty() && !(place instanceof Place.After || place instanceof Place.AtQuestion);
        if (atTheEnd
                && said.start()
                        .agent()
                        .filter(named -> !named.equals(thread.run().agent()))
                        .isPresent()) Turns.requireIdle(thread);
        String heard = place instanceof Place.AtQuestion ? Said.trailingText(said.messages()) : past.allHeard(said);
        List<Answer> named = said.answers().isEmpty() ? Answering.named(thread, heard) : said.answers();
        List<Answer> answers = named.isEmpty() && thread.openQuestions().size() == 1
                ? List.of(new Answer(null, TextNode.valueOf(heard)))
                : named;
        List<Turns.Fitting> fitting = answers.stream()
                .flatMap(
                        answer -> answering.read(thread, Turns.questionFor(thread, answer.question()), answer).stream())
                .filter(fit -> Approvals.mayAnswer(thread, fit.question()))
                .toList();
        if (fitting.isEmpty() || fitting.size() < answers.size()) {
            Turns.askAgain(thread, answering.clean(thread, Said.trailingText(said.messages())));
        } else {
            if (atTheEnd) Answering.refuseRepeatedText(thread, fitting.getFirst());
            Turns.answer(thread, fitting, thread.run().callerOptions(), intake.leaseToContinue(thread, thread.run()));
        }
    }

    private void enclose(ThreadDraft thread, Said said) {
        Envelope envelope = said.envelope();
        if (envelope == null) return;
        if (envelope.stored()) thread.keep();
        Id turn = thread.id().id(thread.turn().number());
        thread.put(Doc.envelope(turn.number()), envelope.mapText(agents.cleanerOf(thread.run())));
        if (envelope.name() != null)
            thread.index(new Name(thread.origin().owner(), Name.Kind.RESPONSE, envelope.name()).entries(turn));
    }
}
