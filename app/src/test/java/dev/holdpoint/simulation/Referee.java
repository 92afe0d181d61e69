package dev.holdpoint.simulation;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Question;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Watches one history, and notes each breach of the six guarantees. It sees the store as it truly is. */
final class Referee implements Payout.Witness {
    private final Store store;
    private final ThreadRepository repository;
    private final Scheduler scheduler;
    private final Map<Scheduler.Host, String> holders = new HashMap<>();
    private final Map<String, Id> runs = new TreeMap<>();
    private final Map<Id, Boolean> answers = new HashMap<>();
    private final Map<String, List<String>> effects = new TreeMap<>();
    private final Map<Id, List<Event>> eventsSeen = new HashMap<>();
    private final List<String> breaches = new ArrayList<>();

    Referee(Store store, ThreadRepository repository, Scheduler scheduler) {
        this.store = store;
        this.repository = repository;
        this.scheduler = scheduler;
    }

    private void require(boolean holds, String guarantee) {
        if (!holds) breaches.add(guarantee);
    }

    List<String> breaches() {
        return breaches;
    }

    void joined(Scheduler.Host host, String holder) {
        holders.put(host, holder);
    }

    /** A run's name is also its idempotency key. */
    private static ThreadId threadOf(String run) {
        return new LookupKey(Owner.ANONYMOUS, LookupKey.Kind.IDEMPOTENCY_KEY, run).thread();
    }

    private Optional<Lease> lease(ThreadId thread) {
        return repository.read(
                thread, List.of(), view -> view.exists() ? view.latestTurn().map(Turn::lease) : Optional.empty());
    }

    private boolean holds(Scheduler.Task task, Optional<Lease> lease) {
        return lease.map(Lease::holder).filter(holders.get(task.host)::equals).isPresent();
    }

    boolean commit(Scheduler.Task by, Commit commit) {
        var thread = new ThreadId(commit.thread());
        Optional<Lease> before = lease(thread);
        List<String> pages = commit.documents().put().keySet().stream()
                .filter(name -> name.startsWith("l"))
                .toList();
        boolean rewrites = !store.read(commit.thread(), pages).documents().isEmpty();
        if (!store.commit(commit)) return false;
        require(!rewrites, "2: a stored event was overwritten");
        require(by.role != Scheduler.Role.READ, "6: a read changed a thread");
        if (by.role == Scheduler.Role.ENGINE && !holds(by, before)) {
            boolean claims = before.isPresent()
                    && before.get().until() <= repository.now()
                    && lease(thread)
                            .map(after -> after.epoch() == before.get().epoch() + 1)
                            .orElseGet(() -> gaveUp(thread));
            boolean reschedules = before.isEmpty()
                    && lease(thread).isEmpty()
                    && commit.documents().put().keySet().equals(Set.of(Doc.HEADER.name()));
            require(claims || reschedules, "5: a worker wrote without the lease");
        }
        return true;
    }

    private boolean gaveUp(ThreadId thread) {
        return repository.read(
                thread,
                List.of(),
                view -> view.latestTurn()
                        .flatMap(Turn::failure)
                        .filter(failure -> failure.code().equals("too_many_takeovers"))
                        .isPresent());
    }

    void started(String name, Id run) {
        require(runs.computeIfAbsent(name, _ -> run).equals(run), "1: one key started two runs");
    }

    void answered(Id question, boolean value) {
        require(answers.put(question, value) == null, "3: a question was answered twice");
    }

    void acceptedNonsense() {
        breaches.add("3: an answer that does not fit was taken");
    }

    void saw(Id turn, List<Event> events) {
        List<Event> earlier = eventsSeen.getOrDefault(turn, List.of());
        int common = Math.min(earlier.size(), events.size());
        require(earlier.subList(0, common).equals(events.subList(0, common)), "2: two readers saw different events");
        if (events.size() > earlier.size()) eventsSeen.put(turn, events);
    }

    /** A worker that has lost its lease and does not know it yet may start a call, whose reply it cannot record. */
    @Override
    public void modelCalled(String run, String step) {
        ThreadId thread = threadOf(run);
        if (!holds(scheduler.current(), lease(thread))) return;
        Checkpoint at = repository.read(
                thread,
                List.of(),
                view -> view.runOf(view.latestTurn().orElseThrow()).checkpoint());
        // The stored round may lag, since a checkpoint rides with the next commit.
        require(
                Integer.parseInt(step.replaceAll("\\D", ""))
                                >= at.values().path("round").asInt()
                        && !at.steps().containsKey(step),
                "4: a recorded model call ran again");
    }

    @Override
    public void performed(String run, String effect, String key) {
        List<String> keys = effects.computeIfAbsent(run + effect, _ -> new ArrayList<>());
        keys.add(key);
        require(keys.getFirst().equals(key), "4: an effect was repeated under another key");
        repository.read(threadOf(run), List.of(), thread -> {
            require(consents(thread, "approval") == 1, "3: an effect ran without exactly one approval");
            if (effect.equals("charge"))
                require(
                        keys.size() <= 1 + consents(thread, "effect_unconfirmed"),
                        "4: an effect was repeated without consent");
            if (holds(scheduler.current(), lease(thread.id())))
                require(thread.find(Doc.effect(key)).isEmpty(), "4: a recorded effect ran again");
            return true;
        });
    }

    private static List<QuestionRecord> questions(ThreadView thread) {
        return thread.all(IntStream.range(0, thread.header().questions())
                .mapToObj(i -> Doc.question(thread.origin().firstQuestion() + i))
                .toList());
    }

    private static long consents(ThreadView thread, String type) {
        return questions(thread).stream()
                .filter(question -> question.posed().type().equals(type)
                        && !question.isOpen()
                        && question.settlement().answer().asBoolean())
                .count();
    }

    boolean anyRunning() {
        return runs.values().stream()
                .anyMatch(run -> repository.read(
                        run.thread(), List.of(), thread -> thread.exists() && thread.status() == RunStatus.RUNNING));
    }

    /** Once the faults have stopped and the engines have had time. Returns how each run stands. */
    List<String> judgeEnd() {
        answers.forEach((question, value) -> require(
                repository.read(
                        question.thread(),
                        List.of(),
                        thread -> thread.get(Doc.question(question.number()))
                                .settlement()
                                .answer()
                                .equals(Json.tree(value))),
                "3: an acknowledged answer was lost"));
        return runs.keySet().stream()
                .map(name -> repository.read(runs.get(name).thread(), List.of(), thread -> judge(name, thread)))
                .toList();
    }

    private String judge(String name, ThreadView thread) {
        require(
                thread.exists() && thread.status() != RunStatus.RUNNING,
                "1: an acknowledged run reached no pause or end");
        Turn last = thread.latestTurn().orElseThrow();
        var streamed = new Transcript();
        for (Turn turn : thread.turns(last.run(), last.number())) {
            saw(thread.id().id(turn.number()), thread.events(turn));
            thread.events(turn).stream()
                    .filter(event -> !(event instanceof Event.Ended))
                    .forEach(streamed::add);
        }
        if (last.status() == RunStatus.COMPLETE) {
            List<String> drafts = questions(thread).stream()
                    .map(QuestionRecord::posed)
                    .filter(posed -> posed.type().equals("approval"))
                    .map(Question.Posed::prompt)
                    .toList();
            List<String> said = HistoryWindow.load(thread).forModel().stream()
                    .skip(1)
                    .map(Message::text)
                    .toList();
            require(
                    said.equals(
                            Stream.concat(drafts.stream(), Stream.of("paid")).toList()),
                    "4: the history does not hold each reply once");
            require(streamed.text().equals(String.join("\n\n", said)), "2: the stream does not add up to the history");
            require(
                    effects.containsKey(name + "charge") && effects.containsKey(name + "receipt"),
                    "1: a run ended without its effects");
        }
        return last.failure().map(Failure::code).orElse(last.status().label());
    }
}
