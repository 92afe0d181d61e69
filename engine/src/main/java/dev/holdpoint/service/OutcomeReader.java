package dev.holdpoint.service;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.thread.VisitorView;
import java.util.List;
import java.util.Optional;

/** Tells a run's owner, or an admin, what the run has come to. Reading changes nothing. */
public final class OutcomeReader {
    private final ThreadRepository repository;
    private final AgentRegistry agents;

    /**
     * What a run has done since some point, and where it stands.
     *
     * @param turns those since that point, oldest first. Following each one gives its events
     * @param latest the run's latest turn. While it is running, follow it and then read the outcome again
     * @param text what the agent said in {@code turns}, without the wording of pauses
     * @param open the questions that the latest turn left open
     * @param state the values of the run's state
     */
    public record Outcome(
            Id run,
            String agent,
            List<Id> turns,
            Turn latest,
            String text,
            Grounds grounds,
            List<Open> open,
            ObjectNode state) {
        public Id latestId() {
            return run.thread().id(latest.number());
        }
    }

    /** An open question. {@code mayAnswer} is whether the reader's answer would count now. */
    public record Open(Id id, QuestionRecord question, boolean needsApprover, boolean mayAnswer) {}

    public OutcomeReader(ThreadRepository repository, AgentRegistry agents) {
        this.repository = repository;
        this.agents = agents;
    }

    /** Since the last turn that left this question open. While the run is paused at it, that is no turn and no text. */
    public Outcome sinceQuestion(Caller caller, Id id) {
        return repository.read(id.thread(), List.of(Doc.question(id.number())), thread -> {
            Run run =
                    thread.get(Doc.run(ResumeService.require(thread, caller, id).run()));
            int first = run.lastTurn() + 1;
            while (first > run.number() && !thread.turn(first - 1).questions().contains(id.number())) first--;
            return outcome(thread, caller, run, first);
        });
    }

    /** From the start of this turn. A run's id is that of its first turn, and so gives the whole run. */
    public Outcome fromTurn(Caller caller, Id turn) {
        return repository.read(
                turn.thread(),
                List.of(Doc.run(turn.number())),
                thread -> outcome(thread, caller, RunService.requireRun(thread, caller, turn), turn.number()));
    }

    /** The whole of a thread's latest run. Empty if it has none, or the caller cannot see it. */
    public Optional<Outcome> ofLatestRun(Caller caller, ThreadId id) {
        return repository.read(
                id,
                List.of(),
                thread -> thread.isVisibleTo(caller)
                        ? thread.latestTurn().map(turn -> outcome(thread, caller, thread.runOf(turn), turn.run()))
                        : Optional.empty());
    }

    private Outcome outcome(ThreadView thread, Caller caller, Run run, int first) {
        caller.requireMayUse(run.agent());
        List<Turn> turns = thread.turns(first, run.lastTurn());
        Turn latest = thread.turn(run.lastTurn());
        var said = new Transcript();
        for (Turn turn : turns)
            MessageHistory.of(thread, turn)
                    .forPeople()
                    .forEach(entry -> entry.agentsOwn().forEach(said::addWhole));
        said.addWhole(Transcript.cutOff(thread, latest));
        var validator = new AnswerValidator(agents, thread, caller, repository.policy(), repository.now());
        return new Outcome(
                thread.id().id(run.number()),
                run.agent(),
                turns.stream().map(turn -> thread.id().id(turn.number())).toList(),
                latest.asSeenBy(caller),
                said.text(),
                said.grounds(),
                thread.questionsOf(latest).stream()
                        .map(question -> open(validator, question))
                        .toList(),
                caller.owner().isVisitor()
                        ? VisitorView.state(run.checkpoint().values())
                        : run.checkpoint().values());
    }

    private static Open open(AnswerValidator validator, QuestionRecord stored) {
        QuestionRecord question = validator.adopted(stored);
        Caller caller = validator.caller();
        return new Open(
                validator.thread().id().id(question.number()),
                question.asSeenBy(caller),
                validator.policy().needsApprover(question),
                validator.mayAnswer(question)
                        && !question.progress().hasVoted(caller.owner().principal()));
    }
}
