package dev.holdpoint.simulation;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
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
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Watches one history, and notes each breach of the six guarantees. It sees the store as it truly is. */
final class Referee {
    private final Store store;
    private final ThreadRepository repository;
    private final Scheduler scheduler;
    private final Map<Scheduler.Host, String> holders = new HashMap<>();
    private final Map<String, Id> runs = new TreeMap<>();
    private final Map<Id, List<Event>> eventsSeen = new HashMap<>();
    private final List<String> breaches = new ArrayList<>();

    Referee(Store store, ThreadRepository repository, Scheduler scheduler) {
        this.store = store;
        this.repository = repository;
        this.scheduler = scheduler;
    }

    void require(boolean holds, String guarantee) {
        if (!holds) breaches.add(guarantee);
    }

    long now() {
        return repository.now();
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

    private Optional<Turn> turnOf(ThreadId thread) {
        return repository.read(thread, List.of(), view -> view.exists() ? view.latestTurn() : Optional.empty());
    }

    private Optional<Lease> lease(ThreadId thread) {
        return turnOf(thread).map(Turn::lease);
    }

    private boolean holds(Scheduler.Task task, Optional<Lease> lease) {
        return lease.map(Lease::holder).filter(holders.get(task.host)::equals).isPresent();
    }

    /** The events in those documents that are log pages, by their turn and number. */
    private static Map<String, JsonNode> eventsIn(Map<String, byte[]> documents) {
        var events = new HashMap<String, JsonNode>();
        documents.forEach((name, bytes) -> {
            if (!name.startsWith("l")) return;
            JsonNode page = StoredText.document(bytes);
            int number = page.get("first").asInt();
            for (JsonNode event : page.get("events"))
                events.put(name.substring(0, name.indexOf('.') + 1) + number++, event);
        });
        return events;
    }

    boolean commit(Scheduler.Task by, Commit commit) {
        var thread = new ThreadId(commit.thread());
        Optional<Turn> turnBefore = turnOf(thread);
        Optional<Lease> before = turnBefore.map(Turn::lease);
        List<String> pages = Stream.concat(
                        commit.documents().put().keySet().stream(), commit.documents().removed().stream())
                .filter(name -> name.startsWith("l"))
                .toList();
        Map<String, JsonNode> replaced =
                eventsIn(store.read(commit.thread(), pages).documents());
        if (!store.commit(commit)) return false;
        // A page may be written again or removed only if the commit keeps its events, under the same numbers.
        require(
                eventsIn(commit.documents().put()).entrySet().containsAll(replaced.entrySet()),
                "2: a stored event was overwritten");
        require(by.role != Scheduler.Role.READ, "6: a read changed a thread");
        if (by.role == Scheduler.Role.ENGINE && !holds(by, before)) {
            boolean claims = before.isPresent()
                    && before.get().until() <= repository.now()
                    && lease(thread)
                            .map(after -> after.epoch() == before.get().epoch() + 1)
                            .orElseGet(() -> gaveUp(thread));
            // Due work touches the outbox and, in a pause, its questions. It leaves the turn alone.
            boolean dueWork = turnBefore.equals(turnOf(thread))
                    && commit.documents().put().keySet().stream()
                            .allMatch(name -> name.matches(before.isEmpty() ? "head|outbox|q\\d+" : "head|outbox"));
            boolean wakes = turnBefore.stream()
                            .flatMap(turn -> turn.waits().stream())
                            .anyMatch(wait -> wait.until() <= now())
                    && lease(thread).filter(after -> after.holder() == null).isPresent();
            require(claims || dueWork || wakes, "5: a worker wrote without the lease");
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

    /** Reads the run's thread as it truly is. */
    <T> T inspect(String run, Function<ThreadView, T> reader) {
        return repository.read(threadOf(run), List.of(), reader);
    }

    boolean currentTaskHoldsLeaseOf(String run) {
        return holds(scheduler.current(), lease(threadOf(run)));
    }

    void started(String name, Id run) {
        require(runs.computeIfAbsent(name, _ -> run).equals(run), "1: one key started two runs");
    }

    void saw(Id turn, List<Event> events) {
        List<Event> earlier = eventsSeen.getOrDefault(turn, List.of());
        int common = Math.min(earlier.size(), events.size());
        require(earlier.subList(0, common).equals(events.subList(0, common)), "2: two readers saw different events");
        if (events.size() > earlier.size()) eventsSeen.put(turn, events);
    }

    static List<QuestionRecord> questions(ThreadView thread) {
        return thread.all(IntStream.range(0, thread.header().questions())
                .mapToObj(i -> Doc.question(thread.origin().firstQuestion() + i))
                .toList());
    }

    boolean anyUnfinished() {
        return runs.values().stream()
                .anyMatch(run -> repository.read(
                        run.thread(),
                        List.of(),
                        thread -> thread.exists()
                                && (thread.status() == RunStatus.RUNNING
                                        || thread.status() == RunStatus.WAITING
                                        || thread.hasOutbox())));
    }

    /** Once the faults have stopped and the engines have had time. Returns how each run stands. */
    List<String> judgeEnd(Workload workload) {
        return runs.keySet().stream()
                .map(name ->
                        repository.read(runs.get(name).thread(), List.of(), thread -> judge(name, thread, workload)))
                .toList();
    }

    private String judge(String name, ThreadView thread, Workload workload) {
        require(
                thread.exists() && thread.status() != RunStatus.RUNNING,
                "1: an acknowledged run reached no pause or end");
        Turn last = thread.latestTurn().orElseThrow();
        thread.turns(last.run(), last.number())
                .forEach(turn -> saw(thread.id().id(turn.number()), thread.events(turn)));
        workload.judge(name, thread);
        return last.failure().map(Failure::code).orElse(last.status().label());
    }
}
