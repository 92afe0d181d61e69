package dev.holdpoint.service;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.admission.TurnRequest;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.SignalBodies;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Feedback;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.transition.CallerTransitions;
import dev.holdpoint.transition.WaitTransitions;
import dev.holdpoint.wait.SignalInbox;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Commands on runs. Each returns once its change is stored. */
public final class RunService {
    private static final int MAX_SIGNAL_BYTES = 256 << 10;

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;

    public RunService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.repository = repository;
        this.agents = agents;
        this.admission = admission;
    }

    /** Checks and cleans a caller's input and metadata. Nothing is stored. */
    public CallerTransitions.NewRun newRun(String agentName, ObjectNode input, ObjectNode metadata) {
        CompiledAgent compiled = agents.require(agentName);
        Agent agent = compiled.agent();
        Metadata cleaned = Metadata.of(metadata, agent);
        if (!cleaned.fitsTheIndex())
            throw RequestException.invalid("metadata", "metadata has over " + Metadata.MAX_LABELS + " values.");
        return TurnAdmission.checkingInput(name -> "input." + name, () -> {
            Inputs inputs = Inputs.of(agent, input);
            return new CallerTransitions.NewRun(
                    compiled, agent.initialState(inputs), agent.toChat(inputs), ModelOptions.NONE, cleaned, null);
        });
    }

    /** Starts a run on a thread of its own. */
    public TurnAdmission.Accepted start(
            Caller caller, CallerTransitions.NewRun newRun, @Nullable Idempotency idempotency) {
        return admission.admit(TurnRequest.onNewThread(caller, idempotency, thread -> {
            thread.create(Origin.Kind.IMPLIED, caller.owner(), newRun.agent().name(), null);
            CallerTransitions.start(thread, newRun, admission.leaseForNewRun(thread));
        }));
    }

    /** Answers a paused run. A value that does not fit is refused, and the question stays open. */
    public TurnAdmission.Accepted answer(Caller caller, Id id, Answer answer, @Nullable Idempotency idempotency) {
        var seen = new SeenQuestions();
        return admission.admit(TurnRequest.onThread(caller, idempotency, id.thread(), Doc.run(id.number()), thread -> {
            seen.note(thread);
            Run run = requireRun(thread, caller, id);
            RunStatus status = thread.turn(run.lastTurn()).status();
            // An answer that names its question can go to no other, so it is taken while a sibling's is carried out.
            boolean named = answer.question() != null;
            if (status != RunStatus.INTERRUPTED && !(named && status == RunStatus.RUNNING))
                throw CallerTransitions.wrongStatus(status, "resumed");
            if (!named) seen.requireSame(thread);
            thread.fetchAround(thread.turn());
            CallerTransitions.ValidAnswer valid =
                    AnswerValidator.of(agents, thread).require(answer);
            CallerTransitions.answer(thread, List.of(valid), admission.leaseToContinue(thread, thread.run()));
        }));
    }

    /** Sends a signal to a run that has not ended. A body that the waiting node could not read is refused. */
    public TurnAdmission.Accepted signal(
            Caller caller, Id id, String name, JsonNode body, @Nullable Idempotency idempotency) {
        SignalInbox.problemWithName(name).ifPresent(problem -> {
            throw RequestException.invalid("name", problem);
        });
        if (Json.bytes(body).length > MAX_SIGNAL_BYTES)
            throw new RequestException(
                    RequestException.Kind.TOO_LARGE,
                    "body_too_large",
                    "",
                    "A signal's body is at most " + (MAX_SIGNAL_BYTES >> 10) + " KB.");
        return admission.admit(TurnRequest.onThread(caller, idempotency, id.thread(), Doc.run(id.number()), thread -> {
            Run run = requireRun(thread, caller, id);
            RunStatus status = thread.turn(run.lastTurn()).status();
            if (status.hasEnded()) throw CallerTransitions.wrongStatus(status, "sent a signal");
            var signal = new SignalInbox.Signal(name, Json.mapText(body, agents.cleanerOf(run)), thread.now());
            agents.of(run)
                    .flatMap(agent -> SignalBodies.problemWith(signal, thread.openWaits(), agent))
                    .ifPresent(problem -> {
                        throw new RequestException(
                                RequestException.Kind.INVALID,
                                "signal_does_not_fit",
                                "",
                                "The signal was not taken, and the run still waits for one. " + problem);
                    });
            WaitTransitions.signal(thread, signal, () -> admission.leaseIfAble(thread, run));
        }));
    }

    public TurnAdmission.Accepted retry(Caller caller, Id id, @Nullable Idempotency idempotency) {
        return admission.admit(TurnRequest.onThread(caller, idempotency, id.thread(), Doc.run(id.number()), thread -> {
            Run run = requireRun(thread, caller, id);
            CallerTransitions.retry(thread, run, admission.leaseToContinue(thread, run));
        }));
    }

    /** {@code id} may be that of any of the run's turns. Returns the run's id. */
    public Id cancel(Caller caller, Id id) {
        return change(caller, id, CallerTransitions::cancel);
    }

    /** Cancels the run only if this turn of it is still running, so that a question is never closed by a late cancel. */
    public void cancelTurn(Caller caller, Id turn) {
        var _ = change(caller, turn, (thread, run) -> {
            if (thread.turn(turn.number()).status() == RunStatus.RUNNING) CallerTransitions.cancel(thread, run);
        });
    }

    /** Returns the run's id, like {@link #cancel}. */
    public Id addFeedback(Caller caller, Id id, String key, double score, @Nullable String comment) {
        return admission.admitWrite(
                caller,
                () -> change(caller, id, (thread, run) -> {
                    String cleaned =
                            comment == null ? null : agents.cleanerOf(run).apply(comment);
                    thread.put(
                            Doc.feedback(run.number(), run.feedback()),
                            new Feedback(key, score, cleaned, thread.now()));
                    thread.update(run.withOneMoreFeedback());
                    thread.touch();
                }));
    }

    private Id change(Caller caller, Id id, BiConsumer<ThreadDraft, Run> transition) {
        return repository
                .change(id.thread(), List.of(Doc.run(id.number())), thread -> {
                    Run run = requireRun(thread, caller, id);
                    thread.actFor(caller);
                    transition.accept(thread, run);
                    return id.thread().id(run.number());
                })
                .result();
    }

    public static Run requireRun(ThreadView thread, Caller caller, Id id) {
        thread.requireVisible(caller, "run");
        return thread.findRun(id.number()).orElseThrow(() -> RequestException.notFound("run"));
    }
}
