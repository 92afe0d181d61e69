package dev.holdpoint.http.agui;

import static dev.holdpoint.http.agui.MessageEncoder.event;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.wire.WireJson;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;

/** Encodes the turns that one request follows as one AG-UI run. */
final class RunEventEncoder {
    private final ObjectNode ids;
    private final ClientMessages held;
    private final Consumer<ObjectNode> out;
    private final MessageEncoder messages;
    private final Set<String> steps = new LinkedHashSet<>();
    private final List<String> pendingCalls = new ArrayList<>();
    private String streamingNode = "";
    private Usage usage = Usage.NONE;

    /** {@code ids} has the client's {@code threadId} and {@code runId}. */
    RunEventEncoder(ObjectNode ids, ClientMessages held, Consumer<ObjectNode> out) {
        this.ids = ids;
        this.held = held;
        this.out = out;
        this.messages = new MessageEncoder(held, out);
    }

    void start(Optional<Id> run, List<String> warnings) {
        ObjectNode started = event("RUN_STARTED").<ObjectNode>setAll(ids).put("protocolVersion", "1.0");
        run.ifPresent(id -> started.putObject("metadata").put("run_id", id.toString()));
        out.accept(started);
        warnings.forEach(
                warning -> out.accept(event("CUSTOM").put("name", "warning").put("value", warning)));
    }

    void willFollow(List<Id> turns) {
        messages.discardTurns(Set.copyOf(turns)::contains);
    }

    /** A listener for all of one turn's events. {@code own} is whether this request began the turn. */
    Consumer<Event> turn(Id turn, boolean own) {
        return new Consumer<>() {
            private int count;

            @Override
            public void accept(Event event) {
                add(event, ClientMessages.id(turn, Integer.toString(++count)), own);
            }
        };
    }

    private void add(Event event, String id, boolean own) {
        switch (event) {
            case Event.Token token -> {
                if (token.opens()) messages.end();
                startStep(token.node());
                streamingNode = token.node();
                if (!messages.isOpen()) messages.start(id);
                messages.append(token.text());
            }
            case Event.Restarted _ -> messages.discardLatest();
            case Event.Grounded(Grounds grounds) -> {
                messages.listSources(grounds);
                messages.end();
                out.accept(event("CUSTOM").put("name", "sources").set("value", WireJson.grounds(grounds)));
            }
            case Event.ToolCalled(Message.ToolCall call) -> {
                messages.callInLatest(id, call);
                pendingCalls.add(call.id());
            }
            case Event.ToolRan(ToolRun run) -> showResult(id, run);
            case Event.NodeDone done -> {
                if (done.report().node().equals(streamingNode)) messages.end();
                startStep(done.report().node());
                finishStep(done.report().node());
            }
            case Event.Ended ended -> {
                closeAll();
                if (own) usage = usage.plus(ended.usage());
                // A question's wording is the interrupt's. A report to another request would repeat the turns before
                // it.
                if (ended.questions().isEmpty() && (own || !ended.ending().told())) messages.say(id, ended.wording());
            }
        }
    }

    /** The result goes to the call that was shown for approval, if there is one. */
    private void showResult(String id, ToolRun run) {
        var call =
                new Message.ToolCall(id + ".call", run.call().name(), run.call().arguments());
        Optional<Message.ToolCall> shown = held.callsAwaitingApproval().stream()
                .filter(other -> other.name().equals(call.name())
                        && Json.parse(other.arguments()).equals(Json.parse(call.arguments())))
                .findFirst();
        if (shown.isEmpty()) messages.callAlone(id, call);
        messages.result(id + ".result", shown.orElse(call).id(), run.result());
    }

    private void startStep(String node) {
        if (steps.add(node)) out.accept(event("STEP_STARTED").put("stepName", node));
    }

    private void finishStep(String node) {
        steps.remove(node);
        out.accept(event("STEP_FINISHED").put("stepName", node));
    }

    /** The client refuses a run that ends with a step open, as that of a node which pauses would be. */
    private void closeAll() {
        messages.end();
        List.copyOf(steps).forEach(this::finishStep);
    }

    /** Says something in the server's own words. */
    void tell(String text) {
        messages.say(UUID.randomUUID().toString(), text);
    }

    /** Like {@link #tell}, and leaves the client a message of this turn, so that its next request shows that it has seen it. */
    void tellOf(Id turn, String text) {
        messages.say(ClientMessages.id(turn, "end"), text);
    }

    boolean hasShown(Id turn) {
        return held.turns().contains(turn);
    }

    /** Gives each call that was shown for approval, and that has no result of its own, what became of its question. */
    void closeApprovals(OutcomeReader.Outcome outcome, Function<Id, Optional<QuestionRecord>> questions) {
        for (Message.ToolCall call : held.callsAwaitingApproval()) {
            Id.parse(call.id())
                    .filter(id -> id.thread().equals(outcome.run().thread()))
                    .flatMap(questions)
                    .map(QuestionRecord::settlement)
                    // An approved call may still wait for the answer to a question beside it.
                    .filter(how -> !how.answer().asBoolean()
                            || outcome.latest().status().hasEnded())
                    .ifPresent(how -> messages.result(
                            ClientMessages.idOfSettlement(call.id()),
                            call.id(),
                            "The question was " + how.describe() + "."));
        }
    }

    void finish(OutcomeReader.Outcome outcome, InterruptJson interrupts) {
        for (OutcomeReader.Open open : outcome.open()) {
            String id = ClientMessages.idOfApproval(open.id().toString());
            InterruptJson.callOf(open).filter(_ -> !held.has(id)).ifPresent(call -> messages.callAlone(id, call));
        }
        out.accept(event("STATE_SNAPSHOT")
                .set("snapshot", outcome.state().deepCopy().without("messages")));
        RunStatus status = outcome.latest().status();
        ObjectNode ending = event(status == RunStatus.CANCELLED ? "cancelled" : "success");
        if (!outcome.open().isEmpty())
            ending.put("type", "interrupt")
                    .putArray("interrupts")
                    .addAll(outcome.open().stream().map(interrupts::of).toList());
        else if (status != RunStatus.CANCELLED && !pendingCalls.isEmpty())
            ending.set("pendingToolCallIds", Json.tree(pendingCalls));
        ObjectNode metadata =
                Json.object().put("run_id", outcome.run().toString()).put("status", status.label());
        if (!outcome.latest().waits().isEmpty())
            metadata.set("waits", WireJson.waits(outcome.latest().waits()));
        out.accept(finished(ending).set("metadata", metadata));
    }

    /** For a request that has no run to show. */
    void finishWithoutRun() {
        out.accept(finished(event("success")));
    }

    private ObjectNode finished(ObjectNode outcome) {
        return withUsage(event("RUN_FINISHED").<ObjectNode>setAll(ids).set("outcome", outcome));
    }

    void fail(Failure failure) {
        closeAll();
        out.accept(withUsage(event("RUN_ERROR").setAll(WireJson.failure(failure))));
    }

    private ObjectNode withUsage(ObjectNode event) {
        if (!usage.equals(Usage.NONE))
            event.putArray("usage")
                    .addObject()
                    .put("inputTokens", usage.inputTokens())
                    .put("outputTokens", usage.outputTokens())
                    .put("totalTokens", usage.totalTokens())
                    .put("reasoningTokens", usage.reasoningTokens())
                    .put("cachedInputTokens", usage.cachedTokens());
        return event;
    }
}
