package dev.holdpoint.run.transition;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.Event;
import dev.holdpoint.run.data.Failure;
import dev.holdpoint.run.data.Lease;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.Run;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.StoredMessage;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.ThreadDraft;
import dev.holdpoint.run.ledger.ThreadView;
import dev.holdpoint.runtime.CallReport;
import dev.holdpoint.runtime.Fact;
import dev.holdpoint.runtime.NodeReport;
import dev.holdpoint.runtime.Step;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The transitions that workers make. */
public final class Work {
    /** A run that kills every process that takes it up must not go round for ever. */
    public static final int MAX_TAKEOVERS = 5;

    private Work() {}

    /** Names one claim of one turn. */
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

    /** What a worker does after a batch. */
    public sealed interface Then {
        record GoOn() implements Then {}

        record HandBack() implements Then {}

        record Complete() implements Then {}

        record Pause(Map<String, Question.Posed> questions, String justSaid) implements Then {}

        record Fail(Failure failure) implements Then {}
    }

    /** A worker's writes are numbered from 1 under each claim. An empty one renews the lease. */
    public record Batch(int number, String agentVersion, List<Fact> facts, Then then) {}

    /** Returns false, and changes nothing, if the claim is lost. */
    public static boolean record(ThreadDraft thread, Claim claim, Batch batch, Duration leaseTime) {
        if (!claim.isHeldIn(thread)) return false;
        Lease lease = requireNonNull(thread.turn().lease());
        boolean isNew = batch.number() > lease.batches();
        if (isNew) batch.facts().forEach(fact -> apply(thread, fact, batch.agentVersion()));
        int takeovers = batch.facts().stream().anyMatch(Work::isProgress) ? 0 : lease.takeovers();
        Lease renewed = batch.then() instanceof Then.HandBack
                ? new Lease(null, lease.epoch(), thread.now(), 0, takeovers)
                : new Lease(
                        lease.holder(), lease.epoch(), thread.now() + leaseTime.toMillis(), batch.number(), takeovers);
        thread.update(thread.turn().with(renewed));
        switch (batch.then()) {
            case Then.GoOn _, Then.HandBack _ -> {}
            case Then.Complete _ -> end(thread, RunStatus.COMPLETE, null);
            case Then.Fail(Failure failure) -> end(thread, RunStatus.ERROR, failure);
            case Then.Pause pause -> pause(thread, pause);
        }
        return true;
    }

    /** Takes a turn whose lease has run out. Returns false if it failed the run instead. */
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

    private static boolean isProgress(Fact fact) {
        return switch (fact) {
            case Fact.Said _, Fact.Reported _, Fact.Performed _, Fact.BranchFinished _, Fact.Finished _ -> true;
            case Fact.Recorded recorded -> !(recorded.step() instanceof Step.Begun);
            case Fact.Streamed _, Fact.Restarted _, Fact.Spent _ -> false;
        };
    }

    private static void apply(ThreadDraft thread, Fact fact, String agentVersion) {
        switch (fact) {
            case Fact.Streamed(String node, String text) -> {
                thread.emit(new Event.Token(node, text, thread.turn().log().streaming() == null));
                thread.streaming(node);
            }
            case Fact.Restarted _ -> restartStream(thread);
            case Fact.Said said -> say(thread, said);
            case Fact.Reported reported -> thread.emit(new Event.ToolRan(reported.run()));
            case Fact.Performed performed -> thread.put(Doc.effect(performed.key()), performed.result());
            case Fact.Spent(CallReport call) -> thread.update(thread.turn().spending(call.usage()));
            case Fact.BranchFinished branch -> report(thread, branch.report(), branch.next());
            case Fact.Finished finished -> {
                if (finished.report() != null)
                    report(thread, finished.report(), finished.checkpoint().next());
            }
            case Fact.Recorded _ -> {}
        }
        // The run holds the whole state, so a batch of mere tokens must not write it again.
        if (!(fact instanceof Fact.Streamed || fact instanceof Fact.Restarted)) advance(thread, fact, agentVersion);
    }

    private static void report(ThreadDraft thread, NodeReport report, String next) {
        List<CallReport> calls = thread.run().position().calls().stream()
                .filter(call -> call.node().equals(report.node()))
                .toList();
        thread.emit(new Event.NodeDone(report, next, calls, thread.now()));
    }

    private static void advance(ThreadDraft thread, Fact fact, String agentVersion) {
        Run.Position old = thread.run().position();
        Usage usage = old.usage();
        List<CallReport> calls = fact instanceof Fact.Finished ? List.of() : old.calls();
        if (fact instanceof Fact.Spent(CallReport call)) {
            usage = usage.plus(call.usage());
            calls = Stream.concat(calls.stream(), Stream.of(call)).toList();
        }
        thread.update(
                thread.run().at(new Run.Position(agentVersion, old.checkpoint().after(fact), usage, calls)));
    }

    private static void say(ThreadDraft thread, Fact.Said said) {
        Message message = said.message();
        if (said.hearers() == Fact.Hearers.MODELS) {
            thread.append(new StoredMessage(
                    message, thread.turn().number(), StoredMessage.Audience.MODELS, null, said.reasoning()));
            return;
        }
        if (thread.turn().log().streaming() == null && !message.text().isEmpty()) {
            thread.emit(new Event.Token(said.node(), message.text(), true));
        }
        thread.streaming(null);
        if (message.grounds() != null) thread.emit(new Event.Grounded(message.grounds()));
        message.toolCalls().forEach(call -> thread.emit(new Event.ToolCalled(call)));
        thread.append(new StoredMessage(
                message,
                thread.turn().number(),
                said.hearers() == Fact.Hearers.ALL ? StoredMessage.Audience.ALL : StoredMessage.Audience.RELAYED,
                null,
                said.reasoning()));
    }

    /** A question that is asked again, because the node ran again after another one's answer, keeps its record. */
    private static void pause(ThreadDraft thread, Then.Pause pause) {
        var earlier = new LinkedHashMap<String, QuestionRecord>();
        Turns.stillOpen(thread).forEach(question -> earlier.put(question.step(), question));
        var open = new ArrayList<QuestionRecord>();
        pause.questions().forEach((step, posed) -> {
            QuestionRecord same = earlier.get(step);
            boolean unchanged = same != null
                    && Json.difference(Json.tree(same.posed()), Json.tree(posed))
                            .isEmpty();
            open.add(unchanged ? requireNonNull(earlier.remove(step)) : thread.ask(step, posed));
        });
        earlier.values().forEach(question -> Turns.close(thread, question));
        thread.endTurn(RunStatus.INTERRUPTED, open, PauseWording.of(thread, open, pause.justSaid()), null);
    }

    private static void end(ThreadDraft thread, RunStatus status, @Nullable Failure failure) {
        Turns.closeQuestions(thread);
        thread.endTurn(status, List.of(), "", failure);
    }
}
