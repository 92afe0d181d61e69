package dev.holdpoint.simulation;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Question;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** One anonymous caller who answers the {@link Payout} agent, and repeats themselves. */
final class Payouts implements Workload, Payout.Witness {
    private final Stage stage;
    private final Referee referee;
    private final Payout agent;
    private final Map<Id, Boolean> answers = new HashMap<>();
    private final Map<String, List<String>> effects = new TreeMap<>();

    Payouts(Stage stage) {
        this.stage = stage;
        this.referee = stage.referee();
        this.agent = new Payout(stage.scheduler(), this);
    }

    @Override
    public Agent agent() {
        return agent;
    }

    @Override
    public Model model() {
        return agent;
    }

    @Override
    public Policy policy() {
        return Policy.keeping(Duration.ofDays(30));
    }

    @Override
    public void answer(EngineApi services, Id run) {
        for (QuestionRecord open :
                services.runReader().detail(Caller.ANONYMOUS, run).open()) {
            Id question = run.thread().id(open.number());
            String words = List.of("yes", "yes", "yes", "no", "perhaps")
                    .get(stage.random().nextInt(5));
            if (open.posed().type().equals("effect_unconfirmed")) stage.tally().accept("unconfirmed effect");
            try {
                services.runs().answer(Caller.ANONYMOUS, run, new Answer(question, Json.tree(words)), null);
            } catch (RequestException refusal) {
                if (refusal.kind() == RequestException.Kind.CONFLICT)
                    stage.tally().accept("duplicate answer");
                throw refusal;
            }
            referee.require(!words.equals("perhaps"), "3: an answer that does not fit was taken");
            referee.require(answers.put(question, words.equals("yes")) == null, "3: a question was answered twice");
        }
    }

    /** A worker that has lost its lease and does not know it yet may start a call, whose reply it cannot record. */
    @Override
    public void modelCalled(String run, String step) {
        if (!referee.currentTaskHoldsLeaseOf(run)) return;
        Checkpoint at = referee.inspect(
                run, view -> view.runOf(view.latestTurn().orElseThrow()).checkpoint());
        // The stored round may lag, since a checkpoint rides with the next commit.
        referee.require(
                Integer.parseInt(step.replaceAll("\\D", ""))
                                >= at.values().path("round").asInt()
                        && !at.steps().containsKey(step),
                "4: a recorded model call ran again");
    }

    @Override
    public void performed(String run, String effect, String key) {
        List<String> keys = effects.computeIfAbsent(run + effect, _ -> new ArrayList<>());
        keys.add(key);
        referee.require(keys.getFirst().equals(key), "4: an effect was repeated under another key");
        referee.inspect(run, thread -> {
            referee.require(consents(thread, "approval") == 1, "3: an effect ran without exactly one approval");
            if (effect.equals("charge"))
                referee.require(
                        keys.size() <= 1 + consents(thread, "effect_unconfirmed"),
                        "4: an effect was repeated without consent");
            if (referee.currentTaskHoldsLeaseOf(run))
                referee.require(thread.find(Doc.effect(key)).isEmpty(), "4: a recorded effect ran again");
            return true;
        });
    }

    private static long consents(ThreadView thread, String type) {
        return Referee.questions(thread).stream()
                .filter(question -> question.posed().type().equals(type)
                        && !question.isOpen()
                        && question.settlement().answer().asBoolean())
                .count();
    }

    @Override
    public void judge(String name, ThreadView thread) {
        answers.forEach((question, value) -> referee.require(
                !question.thread().equals(thread.id())
                        || thread.get(Doc.question(question.number()))
                                .settlement()
                                .answer()
                                .equals(Json.tree(value)),
                "3: an acknowledged answer was lost"));
        Turn last = thread.latestTurn().orElseThrow();
        var streamed = new Transcript();
        for (Turn turn : thread.turns(last.run(), last.number())) {
            thread.events(turn).stream()
                    .filter(event -> !(event instanceof Event.Ended))
                    .forEach(streamed::add);
        }
        if (last.status() == RunStatus.COMPLETE) {
            List<String> drafts = Referee.questions(thread).stream()
                    .map(QuestionRecord::posed)
                    .filter(posed -> posed.type().equals("approval"))
                    .map(Question.Posed::prompt)
                    .toList();
            List<String> said = HistoryWindow.load(thread).forModel().stream()
                    .skip(1)
                    .map(Message::text)
                    .toList();
            referee.require(
                    said.equals(
                            Stream.concat(drafts.stream(), Stream.of("paid")).toList()),
                    "4: the history does not hold each reply once");
            referee.require(
                    streamed.text().equals(String.join("\n\n", said)), "2: the stream does not add up to the history");
            referee.require(
                    effects.containsKey(name + "charge") && effects.containsKey(name + "receipt"),
                    "1: a run ended without its effects");
        }
    }
}
