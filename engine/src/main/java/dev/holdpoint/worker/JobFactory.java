package dev.holdpoint.worker;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Requester;
import dev.holdpoint.history.CallEncoder;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.ExecutionInput;
import dev.holdpoint.thread.Extent;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Sizes;
import java.util.List;
import java.util.function.Supplier;

/** Loads what a turn's worker needs from its thread. */
record JobFactory(AgentRegistry agents, Engine.Ports ports, Supplier<Rules> rules) {
    Worker.Job of(ThreadView thread, CompiledAgent agent, Credentials credentials, Slot slot) {
        Run run = thread.runOf(thread.latestTurn().orElseThrow());
        Checkpoint checkpoint = thread.position(run).checkpoint();
        MessageHistory history = HistoryWindow.load(thread);
        slot.loaded(sizeOf(checkpoint, history));

        Observer.TurnObserver observed = ports.observer().begin(thread, agent.agent());
        Owner owner = thread.origin().owner();
        var dependencies = new ExecutionInput.Dependencies(
                agents::find,
                calling -> observed.around(slot.pacing(ports.models().apply(calling, owner.principal()))),
                credentials,
                requester(thread, run),
                ports.traces(),
                rules.get().screening(owner),
                List.of());
        return new Worker.Job(
                agent,
                ports.wording(),
                observed,
                new ExecutionInput(
                        thread.id().id(run.number()).toString(),
                        checkpoint,
                        history.forModel(),
                        history.reasoning(),
                        run.callerOptions(),
                        dependencies.models().apply(agent.agent()),
                        dependencies),
                ports.promptRedaction()
                        .map(redaction -> redaction.apply(credentials))
                        .map(redact -> new CallEncoder(
                                thread, text -> redact.apply(agent.agent().clean(text)))));
    }

    private static long sizeOf(Checkpoint checkpoint, MessageHistory history) {
        Extent messages = Extent.of(history.stored());
        return messages.text() + messages.images() + Sizes.of(checkpoint.values()) + Sizes.ofSteps(checkpoint);
    }

    private static Requester requester(ThreadView thread, Run run) {
        Owner owner = thread.origin().owner();
        String principal = thread.turn(run.number()).source().principal();
        Owner starter = principal.equals(owner.principal()) ? owner : new Owner(principal, "");
        String name = starter.user().isEmpty()
                ? requireNonNullElse(run.start().ownerName(), starter.plainName())
                : starter.user();
        return new Requester(principal, starter.user(), starter.isVisitor() ? "" : name);
    }
}
