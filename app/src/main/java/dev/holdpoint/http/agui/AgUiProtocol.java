package dev.holdpoint.http.agui;

import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.service.ResumeService;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** {@code POST /agui/{agent}}. A request resumes a run, starts one, or is only told where its thread stands. */
public final class AgUiProtocol implements Protocol {
    private final EngineApi services;

    public AgUiProtocol(EngineApi services) {
        this.services = services;
    }

    @Override
    public List<Route> routes() {
        return List.of(Route.post("/agui/{agent}", this::serve).openToVisitors());
    }

    private void serve(RequestContext request) throws IOException {
        Agent agent = services.agents()
                .definition(request.path("agent"))
                .orElseThrow(() -> RequestException.notFound("agent"));
        request.caller().requireMayUse(agent.name());
        var input = new RunInputDecoder(services, request.caller(), agent, request.body());
        var stream = new RunStream(services, request, input);
        ResumeDecoder.Resume resume = input.resume();
        if (!resume.known().isEmpty()) stream.send(resume(request.caller(), input, resume));
        else if (isOfDeletedThread(request.caller(), input, resume))
            stream.tell("That question no longer exists. Nothing was started.");
        else {
            Optional<RunStream.Plan> plan = start(request, input).or(() -> report(request.caller(), input));
            if (plan.isPresent()) stream.send(plan.get());
            else stream.tell("There is no new message to act on.");
        }
    }

    /** Such a request has the whole history, and to ignore its answer would be to start the run again. */
    private boolean isOfDeletedThread(Caller caller, RunInputDecoder input, ResumeDecoder.Resume resume) {
        return resume.unknown().stream().anyMatch(id -> input.names(id.thread()))
                && services.outcomes().ofLatestRun(caller, input.thread()).isEmpty();
    }

    private RunStream.Plan resume(Caller caller, RunInputDecoder input, ResumeDecoder.Resume resume) {
        // Any fault in the messages must show before the answer is taken.
        boolean unheard = input.hasUnheardMessage(resume.known().getFirst().thread());
        ResumeService.Resumed resumed = services.resumes().resume(caller, resume.answers(), resume.givenUp());
        OutcomeReader.Outcome outcome = resume.known().stream()
                .map(question -> services.outcomes().sinceQuestion(caller, question))
                .max(Comparator.comparingInt(
                                (OutcomeReader.Outcome one) -> one.run().number())
                        .thenComparingInt(one -> one.turns().size()))
                .orElseThrow();
        return new RunStream.Plan(
                outcome,
                outcome.turns(),
                resumed.turn(),
                TurnFollower.OnDisconnect.FINISH_TURN,
                resumed.refusals(),
                unheard && input.hasUnheardMessage(outcome.run().thread()));
    }

    /** Empty if there is no new message, or a question is open. */
    private Optional<RunStream.Plan> start(RequestContext request, RunInputDecoder input) {
        Optional<ChatCommand> command = input.command(request.idempotencyKey());
        if (command.isEmpty()) return Optional.empty();
        TurnAdmission.Accepted accepted;
        try {
            accepted = services.chats().send(request.caller(), command.get());
        } catch (RequestException refusal) {
            if (refusal.code().equals("question_open")) return Optional.empty();
            throw refusal.at(refusal.field()
                    .replaceFirst("^input$", "messages")
                    .replaceFirst("^structured_inputs", "forwardedProps.inputs")
                    .replaceFirst("^metadata", "forwardedProps.metadata"));
        }
        OutcomeReader.Outcome outcome = services.outcomes().fromTurn(request.caller(), accepted.turn());
        boolean detached = request.idempotencyKey().value().isPresent();
        return Optional.of(new RunStream.Plan(
                outcome,
                outcome.turns(),
                Optional.of(accepted.turn()),
                TurnFollower.of(services, request, accepted, detached).onDisconnect(),
                Map.of(),
                false));
    }

    /** Shows the turns of the latest run that the client has not seen, and the one that is running. */
    private Optional<RunStream.Plan> report(Caller caller, RunInputDecoder input) {
        Set<Id> seen = input.held().turns();
        return services.outcomes().ofLatestRun(caller, input.thread()).map(outcome -> {
            List<Id> turns = outcome.turns();
            int first = turns.size();
            while (first > 0 && !seen.contains(turns.get(first - 1))) first--;
            if (outcome.latest().status() == RunStatus.RUNNING) first = Math.min(first, turns.size() - 1);
            return new RunStream.Plan(
                    outcome,
                    turns.subList(first, turns.size()),
                    Optional.empty(),
                    TurnFollower.OnDisconnect.IGNORE,
                    Map.of(),
                    input.hasUnheardMessage(input.thread()));
        });
    }
}
