package dev.holdpoint.simulation;

import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** A run that takes signals, sleeps and asks, with a sender who repeats each signal until it is acknowledged. */
final class Parcels implements Workload {
    private static final Question<Scan, Boolean> GO = Question.yesNo("scan", _ -> "Go?");
    private static final int ROUNDS = 3;

    private final Stage stage;
    private final Referee referee;
    private final Map<Id, Set<Integer>> acknowledged = new HashMap<>();

    record Scan(int number) {}

    Parcels(Stage stage) {
        this.stage = stage;
        this.referee = stage.referee();
    }

    @Override
    public Agent agent() {
        return new OneNode((state, run) -> {
            String name = state.messages().getFirst().text();
            for (int round = 0; round < ROUNDS; round++) {
                run.say(run.awaitSignal("scan", Scan.class, Duration.ofSeconds(3))
                        .map(scan -> "scan " + scan.number())
                        .orElse("none"));
                long before = run.step("time" + round, Long.class, () -> referee.now());
                run.sleep("rest", Duration.ofSeconds(1));
                referee.require(referee.now() >= before + 1_000, "a timer ended early");
                if (round == 0 && run.ask(GO, new Scan(round)))
                    referee.require(
                            referee.inspect(
                                    name,
                                    thread -> !Referee.questions(thread)
                                            .getFirst()
                                            .isOpen()),
                            "3: a signal answered a question");
            }
            return Update.none();
        });
    }

    @Override
    public Model model() {
        return new ScriptedModel();
    }

    @Override
    public Policy policy() {
        return Policy.keeping(Duration.ofDays(30));
    }

    @Override
    public void answer(EngineApi services, Id run) {
        int number = stage.random().nextInt(6);
        if (number >= ROUNDS) {
            services.runs().answer(Caller.ANONYMOUS, run, new Answer(null, Json.tree("yes")), null);
            return;
        }
        var key = new Idempotency(run + " " + number, "");
        if (services.runs()
                .signal(Caller.ANONYMOUS, run, "scan", Json.tree(new Scan(number)), key)
                .repeated()) stage.tally().accept("repeated signal");
        acknowledged.computeIfAbsent(run, _ -> new TreeSet<>()).add(number);
    }

    @Override
    public void judge(String name, ThreadView thread) {
        Turn last = thread.latestTurn().orElseThrow();
        List<String> said = HistoryWindow.load(thread).forModel().stream()
                .skip(1)
                .map(Message::text)
                .toList();
        var accounted = new ArrayList<>(said);
        accounted.removeIf("none"::equals);
        if (!accounted.isEmpty()) stage.tally().accept("signal taken");
        if (said.contains("none")) stage.tally().accept("timeout");
        Run run = thread.runOf(last);
        thread.signalsOf(run)
                .signals()
                .forEach(signal -> accounted.add("scan " + signal.body().get("number")));
        referee.require(Set.copyOf(accounted).size() == accounted.size(), "a signal was taken twice");
        referee.require(last.status() != RunStatus.WAITING, "1: a wait never ended");
        if (last.status() == RunStatus.COMPLETE)
            referee.require(said.size() == ROUNDS, "4: the history does not hold each wait's result once");
        // A run that was stopped may have taken a signal without saying so.
        if (last.status() == RunStatus.COMPLETE || last.status() == RunStatus.INTERRUPTED)
            acknowledged
                    .getOrDefault(thread.id().id(run.number()), Set.of())
                    .forEach(number -> referee.require(
                            accounted.contains("scan " + number), "1: an acknowledged signal was lost"));
    }
}
