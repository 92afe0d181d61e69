package dev.holdpoint.http.agui;

import dev.holdpoint.conversation.ChatText;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The reply to one request: some turns of a run, and then where the run stands. */
record RunStream(EngineApi services, RequestContext request, RunInputDecoder input) {
    /**
     * What to show.
     *
     * @param turns the first turns to follow. Any that the run gains meanwhile are followed too
     * @param own the turn that the request began or joined, if any
     * @param ignoredMessage whether the request had a new message from the user that was not acted on
     */
    record Plan(
            OutcomeReader.Outcome outcome,
            List<Id> turns,
            Optional<Id> own,
            TurnFollower.OnDisconnect onDisconnect,
            Map<Id, RequestException> refusals,
            boolean ignoredMessage) {}

    void send(Plan plan) throws IOException {
        EventStream out = request.stream();
        var encoder = new RunEventEncoder(input.ids(), input.held(), out::data);
        encoder.start(Optional.of(plan.outcome().run()), input.warnings());
        try {
            finish(encoder, plan, follow(encoder, plan, out));
        } catch (RequestException stopped) {
            // The client takes a stream that merely ends for a success.
            encoder.fail(new Failure(stopped.code(), stopped.getMessage()));
        }
        out.end();
    }

    /** For a request that has no run to show. */
    void tell(String text) throws IOException {
        EventStream out = request.stream();
        var encoder = new RunEventEncoder(input.ids(), input.held(), out::data);
        encoder.start(Optional.empty(), input.warnings());
        encoder.tell(text);
        encoder.finishWithoutRun();
        out.end();
    }

    private OutcomeReader.Outcome follow(RunEventEncoder encoder, Plan plan, EventStream out) throws IOException {
        OutcomeReader.Outcome outcome = plan.outcome();
        encoder.willFollow(plan.turns());
        for (List<Id> turns = plan.turns(); !turns.isEmpty(); ) {
            for (Id turn : turns) {
                boolean own = plan.own().equals(Optional.of(turn));
                var onDisconnect = own ? plan.onDisconnect() : TurnFollower.OnDisconnect.IGNORE;
                Optional<RequestException> stopped = new TurnFollower(
                                services, request, outcome.run(), turn, onDisconnect)
                        .stream(encoder.turn(turn, own), out, true);
                if (stopped.isPresent()) throw stopped.get();
            }
            outcome = services.outcomes().fromTurn(request.caller(), turns.getLast());
            turns = outcome.turns().subList(1, outcome.turns().size());
        }
        return outcome;
    }

    private void finish(RunEventEncoder encoder, Plan plan, OutcomeReader.Outcome outcome) {
        encoder.closeApprovals(
                outcome,
                id -> services.threadReader()
                        .question(request.caller(), id)
                        .map(question -> question.asSeenBy(request.caller())));
        Optional<Failure> failure =
                outcome.latest().failure().filter(_ -> outcome.latest().statusInChat() == RunStatus.ERROR);
        if (failure.isPresent() && plan.own().isPresent()) {
            encoder.fail(failure.get());
            return;
        }
        // After RUN_ERROR a client still holds its interrupt and sends only resumes, so a repeat is told of a failure
        // in words.
        if (failure.isPresent() || (outcome.latest().source().unseen() && !encoder.hasShown(outcome.latestId())))
            encoder.tellOf(outcome.latestId(), ChatText.ending(outcome.latest()));
        if (plan.ignoredMessage()) encoder.tell(ChatText.NOT_ACTED_ON);
        encoder.finish(orLaterPause(outcome), new InterruptJson(request.baseUrl(), plan.refusals()));
    }

    /** A stream must not end in success while a question is open, even one of a later run than the request named. */
    private OutcomeReader.Outcome orLaterPause(OutcomeReader.Outcome outcome) {
        return outcome.latest().status().hasEnded()
                ? services.outcomes()
                        .ofLatestRun(request.caller(), input.thread())
                        .filter(latest -> !latest.open().isEmpty())
                        .orElse(outcome)
                : outcome;
    }
}
