package dev.holdpoint.transition;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Usage;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.report.NodeReport;
import dev.holdpoint.repository.AuditTrail;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.RunPositions;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.runtime.WaitResolution;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The transitions that workers make. */
public final class WorkerTransitions {
    /** Bounds the takeovers of a run that crashes every process which runs it. */
    public static final int MAX_TAKEOVERS = 5;

    private WorkerTransitions() {}

    /** A worker's right to write to one turn. Each takeover raises the epoch, which fences off the earlier worker. */
    public record Claim(int turn, int epoch) {
        public static Claim of(Turn turn) {
            return new Claim(turn.number(), requireNonNull(turn.lease()).epoch());
        }

        public boolean isHeldIn(ThreadView thread) {
            return thread.exists()
                    && thread.latestTurn()
                            .filter(latest -> latest.number() == turn)
                            .map(Turn::lease)
                            .filter(lease -> lease.epoch() == epoch && lease.holder() != null)
                            .isPresent();
        }
    }

    /** What a batch does to its turn, after its entries are applied. */
    public sealed interface NextAction {
        record Continue() implements NextAction {}

        record Release() implements NextAction {}

        record Complete() implements NextAction {}

        record Pause(Outcome.Paused paused, String justSaid, PauseWording wording) implements NextAction {}

        record Fail(Failure failure) implements NextAction {}
    }

    /** A worker's batches are numbered from 1 under each claim, so a resent one is applied once. An empty one renews the lease. */
    public record Batch(int number, String agentVersion, List<JournalEntry> entries, NextAction next) {}

    /** Applies a batch and renews the lease. Returns false, and changes nothing, if the claim is lost. */
    public static boolean record(ThreadDraft thread, Claim claim, Batch batch, Duration leaseTime) {
        if (!claim.isHeldIn(thread)) return false;
        Lease lease = requireNonNull(thread.turn().lease());
        if (batch.number() > lease.batches()) {
            var calls = new CallTransitions(thread);
            batch.entries().forEach(entry -> apply(thread, entry, batch.agentVersion(), calls));
            calls.store();
        }
        if (batch.entries().stream().anyMatch(WorkerTransitions::isProgress)) RunPositions.pageSteps(thread);
        int takeovers = batch.entries().stream().anyMatch(WorkerTransitions::isProgress) ? 0 : lease.takeovers();
        Lease renewed = batch.next() instanceof NextAction.Release
                ? new Lease(null, lease.epoch(), thread.now(), 0, takeovers)
                : new Lease(
                        lease.holder(), lease.epoch(), thread.now() + leaseTime.toMillis(), batch.number(), takeovers);
        thread.update(thread.turn().with(renewed));
        switch (batch.next()) {
            case NextAction.Continue _, NextAction.Release _ -> {}
            case NextAction.Complete _ -> end(thread, RunStatus.COMPLETE, null);
            case NextAction.Fail(Failure failure) -> end(thread, RunStatus.ERROR, failure);
            case NextAction.Pause pause -> pause(thread, pause);
        }
        return true;
    }

    /** Leaves a turn that has not begun unclaimed until a time, so that waiting never counts as a takeover. */
    public static void postpone(ThreadDraft thread, long until) {
        Lease old = requireNonNull(thread.turn().lease());
        thread.update(thread.turn().with(new Lease(null, old.epoch(), until, 0, old.takeovers())));
    }

    /** Claims a turn whose lease has expired. Returns false if it has had too many takeovers, and fails the run instead. */
    public static boolean takeOver(ThreadDraft thread, String holder, Duration leaseTime) {
        Lease old = requireNonNull(thread.turn().lease());
        int takeovers = old.takeovers() + (old.holder() == null ? 0 : 1);
        if (takeovers > MAX_TAKEOVERS) {
            end(
                    thread,
                    RunStatus.ERROR,
                    new Failure(
                            "too_many_takeovers",
                            "The run was taken over " + MAX_TAKEOVERS
                                    + " times in a row and made no progress. One of its steps may be killing the server."));
            return false;
        }
        thread.update(thread.turn()
                .with(new Lease(holder, old.epoch() + 1, thread.now() + leaseTime.toMillis(), 0, takeovers)));
        restartStream(thread);
        return true;
    }

    static void restartStream(ThreadDraft thread) {
        String node = thread.turn().log().streaming();
        if (node == null) return;
        thread.emit(new Event.Restarted(node));
        thread.streaming(null);
    }

    private static boolean isProgress(JournalEntry entry) {
        return switch (entry) {
            case JournalEntry.MessageAdded _,
                    JournalEntry.ToolReported _,
                    JournalEntry.EffectCompleted _,
                    JournalEntry.BranchFinished _,
                    JournalEntry.NodeFinished _ -> true;
            case JournalEntry.StepRecorded recorded -> !(recorded.step() instanceof Step.Begun);
            case JournalEntry.TextStreamed _,
                    JournalEntry.StreamRestarted _,
                    JournalEntry.ModelCalled _,
                    JournalEntry.CallRecorded _,
                    JournalEntry.ActionEnded _,
                    JournalEntry.StateShown _ -> false;
        };
    }

    private static void apply(ThreadDraft thread, JournalEntry entry, String agentVersion, CallTransitions calls) {
        switch (entry) {
            case JournalEntry.TextStreamed(String node, String text) -> {
                thread.emit(new Event.Token(node, text, thread.turn().log().streaming() == null));
                thread.streaming(node);
            }
            case JournalEntry.StreamRestarted _ -> restartStream(thread);
            case JournalEntry.MessageAdded added -> say(thread, added);
            case JournalEntry.ToolReported reported -> thread.emit(new Event.ToolRan(reported.run()));
            case JournalEntry.EffectCompleted completed -> thread.put(Doc.effect(completed.key()), completed.result());
            case JournalEntry.ModelCalled(CallReport call) ->
                thread.update(thread.turn().spending(call.usage()));
            case JournalEntry.CallRecorded recorded -> calls.add(recorded);
            case JournalEntry.BranchFinished branch -> report(thread, branch.report(), branch.next());
            case JournalEntry.NodeFinished finished -> {
                if (finished.report() != null)
                    report(thread, finished.report(), finished.checkpoint().next());
            }
            case JournalEntry.ActionEnded action ->
                RuleSelection.approvalOf(thread, action)
                        .ifPresent(approval -> new AuditTrail(thread).actionEnded(approval, action));
            case JournalEntry.StepRecorded _, JournalEntry.StateShown _ -> {}
        }
        // The run's document holds the whole state, so a batch of tokens alone must not rewrite it.
        if (!(entry instanceof JournalEntry.TextStreamed || entry instanceof JournalEntry.StreamRestarted))
            advance(thread, entry, agentVersion);
    }

    private static void report(ThreadDraft thread, NodeReport report, String next) {
        List<CallReport> calls = thread.position(thread.run()).calls().stream()
                .filter(call -> call.node().equals(report.node()))
                .toList();
        thread.emit(new Event.NodeDone(report, next, calls, thread.now()));
    }

    private static void advance(ThreadDraft thread, JournalEntry entry, String agentVersion) {
        Run.Position old = thread.run().position();
        if (entry instanceof JournalEntry.NodeFinished finished) {
            // An answer to a question that the node left behind could otherwise reach a later node.
            CallerTransitions.closeQuestions(thread);
            RunPositions.moveTo(
                    thread, new Run.Position(agentVersion, finished.checkpoint(), old.usage(), List.of(), 0));
            return;
        }
        Usage usage = old.usage();
        List<CallReport> calls = old.calls();
        if (entry instanceof JournalEntry.ModelCalled(CallReport call)) {
            usage = usage.plus(call.usage());
            calls = Stream.concat(calls.stream(), Stream.of(call)).toList();
        }
        thread.update(thread.run()
                .at(new Run.Position(agentVersion, old.checkpoint().after(entry), usage, calls, old.pages())));
        RunPositions.growState(
                thread, Sizes.ofSteps(old.checkpoint().withSteps(Map.of()).after(entry)));
    }

    private static void say(ThreadDraft thread, JournalEntry.MessageAdded added) {
        Message message = added.message();
        if (added.audience() != Audience.MODELS) {
            if (thread.turn().log().streaming() == null && !message.text().isEmpty())
                thread.emit(new Event.Token(added.node(), message.text(), true));
            thread.streaming(null);
            if (message.grounds() != null) thread.emit(new Event.Grounded(message.grounds()));
            message.toolCalls().forEach(call -> thread.emit(new Event.ToolCalled(call)));
        }
        thread.append(new StoredMessage(message, thread.turn().number(), added.audience(), null, added.reasoning()));
    }

    /**
     * Ends the turn with open questions or waits. A question that is unchanged since the last pause, as a sibling of an answered one is, keeps
     * its id. The turn goes on instead, and the worker runs the node again, if a question has its answer by now or gets one at
     * once from a rule or its editor, or if a wait is over.
     */
    private static void pause(ThreadDraft thread, NextAction.Pause pause) {
        EarlyAnswers.apply(thread);
        Checkpoint checkpoint = thread.position(thread.run()).checkpoint();
        Map<String, Ask> questions = pause.paused().questions();
        // This also holds for a resent batch, which must not give a second signal to a wait that took one.
        if (pause.paused().waits().keySet().stream().anyMatch(checkpoint::hasAnswer)) return;
        WaitResolution waits = WaitTransitions.begin(thread, pause.paused().waits(), checkpoint);
        if (waits.endsAWait()) return;
        var kept = new HashMap<String, QuestionRecord>();
        var outdated = new ArrayList<QuestionRecord>();
        for (QuestionRecord earlier : CallerTransitions.stillOpen(thread)) {
            Ask again = questions.get(earlier.step());
            if (again != null
                    && Json.difference(Json.tree(earlier.posed()), Json.tree(again.posed()))
                            .isEmpty()) kept.put(earlier.step(), earlier);
            else outdated.add(earlier);
        }
        var fresh = new LinkedHashMap<String, QuestionTransitions.Prepared>();
        questions.forEach((step, ask) -> {
            if (!kept.containsKey(step)) fresh.put(step, QuestionTransitions.prepare(thread, step, ask));
        });
        List<QuestionTransitions.Prepared> settled = fresh.values().stream()
                .filter(prepared -> prepared.settledBy().isPresent())
                .toList();
        if (!settled.isEmpty()) {
            outdated.forEach(question -> CallerTransitions.close(thread, question));
            settled.forEach(
                    prepared -> CallerTransitions.recordAnswer(thread, QuestionTransitions.open(thread, prepared)));
            return;
        }
        var open = new ArrayList<QuestionRecord>();
        for (String step : questions.keySet())
            open.add(
                    kept.containsKey(step)
                            ? kept.get(step)
                            : QuestionTransitions.open(thread, requireNonNull(fresh.get(step))));
        outdated.forEach(question -> CallerTransitions.close(thread, question));
        thread.pauseTurn(
                open,
                waits.open(),
                pause.wording().of(thread.id(), open, waits.open(), thread.policy(), pause.justSaid()));
    }

    private static void end(ThreadDraft thread, RunStatus status, @Nullable Failure failure) {
        // A retry of the run then has the answers.
        EarlyAnswers.apply(thread);
        CallerTransitions.closeQuestions(thread);
        thread.endRun(status, failure);
    }
}
