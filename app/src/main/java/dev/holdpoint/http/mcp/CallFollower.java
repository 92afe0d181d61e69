package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.service.DialogService;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Follows the run of one tool call, and puts its questions to the client, until the call has a result. */
final class CallFollower {
    /** Notifications of commits can be lost, so the store is also read at this interval. */
    private static final Duration POLL = Duration.ofSeconds(2);

    private static final Duration MAX_DIALOG = Duration.ofMinutes(30);

    private final EngineApi services;
    private final TurnFollower.Client client;
    private final Caller caller;
    private final Peer peer;
    private final ResultEncoder results;
    private final CallStream out;
    private final Id run;
    private volatile boolean cancelled;

    CallFollower(EngineApi services, TurnFollower.Client client, Peer peer, ResultEncoder results, CallStream out) {
        this.services = services;
        this.client = client;
        this.caller = client.caller();
        this.peer = peer;
        this.results = results;
        this.out = out;
        this.run = out.position().run();
    }

    /**
     * What the request that opened the stream has done.
     *
     * @param began the turn that it began, if it started the run
     * @param dismissed whether the person closed a dialog, after which the call asks nothing more
     * @param refusals why answers were not taken, by question
     */
    record Opening(Optional<TurnFollower> began, boolean dismissed, Map<Id, RequestException> refusals) {
        static final Opening NOTHING = new Opening(Optional.empty(), false, Map.of());
    }

    /** Stops the run if it is still in its first turn. A question stays open, and an accepted answer takes effect. */
    void cancel() {
        cancelled = true;
        services.runs().cancelTurn(caller, run);
    }

    void serve(Opening opening) throws IOException {
        ObjectNode result;
        try {
            if (opening.began().isPresent()) follow(opening.began().get());
            result = peer.revision().hasHandshake() ? askOnTheStream() : askInTheResult(opening);
        } catch (RequestException error) {
            result = error.kind() == RequestException.Kind.UNAVAILABLE
                    ? ResultEncoder.leftRunning(run, error.getMessage())
                    : ResultEncoder.error(error.getMessage());
        } catch (InterruptedException stopping) {
            result = resultOf(services.outcomes().fromTurn(caller, run), "This server is shutting down.");
        }
        out.end(results.response(out.position().request(), result));
    }

    private ObjectNode askInTheResult(Opening opening) throws IOException {
        OutcomeReader.Outcome outcome = awaitPauseOrEnd();
        if (opening.dismissed()) return resultOf(outcome, Replies.DISMISSED);
        Map<Id, ObjectNode> elicitations = elicitations(outcome, opening.refusals());
        if (!elicitations.isEmpty()) return ResultEncoder.inputRequired(run, elicitations);
        return resultOf(
                outcome,
                ResultEncoder.paragraphs(opening.refusals().values().stream().map(RequestException::getMessage)));
    }

    /** One question at a time. A resumed stream goes on waiting for the one that the client already shows. */
    private ObjectNode askOnTheStream() throws IOException, InterruptedException {
        while (true) {
            OutcomeReader.Outcome outcome = awaitPauseOrEnd();
            Map<Id, ObjectNode> elicitations = elicitations(outcome, Map.of());
            if (elicitations.isEmpty() || cancelled) return resultOf(outcome, "");
            Map.Entry<Id, ObjectNode> first = elicitations.entrySet().iterator().next();
            Id question = first.getKey();
            if (!question.equals(out.position().asked())) out.elicit(question, first.getValue());
            switch (awaitReply(question)) {
                case DialogService.Dismissed(String reason) -> {
                    return resultOf(awaitPauseOrEnd(), reason);
                }
                case DialogService.Settled(QuestionRecord.Settlement how) -> {
                    if (how.by() == null
                            || !how.by().principal().equals(caller.owner().principal()))
                        out.withdraw(question, "The question was " + how.describe() + ".");
                }
            }
        }
    }

    private DialogService.End awaitReply(Id question) throws IOException, InterruptedException {
        out.setActivity("Waiting for an answer");
        Duration timeout = Collections.min(List.of(POLL, out.heartbeat()));
        long began = System.nanoTime();
        long lastFrame = began;
        while (!cancelled && System.nanoTime() - began < MAX_DIALOG.toNanos()) {
            if (Duration.ofNanos(System.nanoTime() - lastFrame).compareTo(out.heartbeat()) >= 0) {
                out.keepAlive();
                lastFrame = System.nanoTime();
            }
            out.flush();
            Optional<DialogService.End> end = services.dialogs().await(caller, question, timeout);
            if (end.isPresent()) return end.get();
            if (client.clientHasGone()) throw new IOException("The client has gone.");
        }
        return new DialogService.Dismissed("No answer has come yet.");
    }

    private OutcomeReader.Outcome awaitPauseOrEnd() throws IOException {
        while (true) {
            OutcomeReader.Outcome outcome = services.outcomes().fromTurn(caller, run);
            if (outcome.latest().status() != RunStatus.RUNNING) return outcome;
            follow(new TurnFollower(services, client, run, outcome.latestId(), TurnFollower.OnDisconnect.IGNORE));
        }
    }

    private void follow(TurnFollower turn) throws IOException {
        out.setActivity("Working");
        Optional<RequestException> error = turn.stream(out::add, out, true);
        if (error.isPresent()) throw error.get();
    }

    private Map<Id, ObjectNode> elicitations(OutcomeReader.Outcome outcome, Map<Id, RequestException> refusals) {
        var elicitations = new LinkedHashMap<Id, ObjectNode>();
        if (outcome.open().isEmpty()) return elicitations;
        String justSaid =
                services.outcomes().fromTurn(caller, outcome.latestId()).text();
        var encoder = new ElicitationEncoder(peer);
        for (OutcomeReader.Open open : outcome.open()) {
            RequestException refusal = refusals.get(open.id());
            String lead = ResultEncoder.paragraphs(Stream.of(refusal == null ? "" : refusal.getMessage(), justSaid));
            encoder.encode(open, lead).ifPresent(params -> elicitations.put(open.id(), params));
        }
        return elicitations;
    }

    private ObjectNode resultOf(OutcomeReader.Outcome outcome, String reason) {
        return resultOf(services, caller, results, outcome, reason);
    }

    static ObjectNode resultOf(
            EngineApi services, Caller caller, ResultEncoder results, OutcomeReader.Outcome outcome, String reason) {
        ObjectNode result = results.outcome(outcome, reason);
        return outcome.latest().status() == RunStatus.COMPLETE && outcome.text().isEmpty()
                ? ResultEncoder.withState(
                        result,
                        services.runReader().detail(caller, outcome.run()).stateValues())
                : result;
    }
}
