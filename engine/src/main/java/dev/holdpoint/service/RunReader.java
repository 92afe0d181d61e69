package dev.holdpoint.service;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.history.WholeCall;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.NodeReport;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.Listing;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Feedback;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Search;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.thread.VisitorView;
import dev.holdpoint.transition.Approvals;
import dev.holdpoint.transition.RuleSelection;
import dev.holdpoint.wait.SignalInbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Views of runs. Reading changes nothing. A run's summary, detail and history are also open to anyone whom one of its
 * questions awaits.
 */
public final class RunReader {
    private final ThreadRepository repository;
    private final AgentRegistry agents;

    public record Summary(Id id, Owner owner, Run run, Turn latestTurn, Metadata metadata) {}

    /**
     * A run in full.
     *
     * @param messages the conversation, without the wording of pauses
     * @param output what it has said, including text that a cancel cut off
     */
    public record Detail(
            Summary summary,
            List<QuestionRecord> open,
            List<Message> messages,
            String output,
            Grounds grounds,
            SignalInbox signals,
            ObjectNode stateValues) {}

    /** One finished visit to a node, numbered from 1, with the results of its effects by key. */
    public record NodeRecord(int number, Event.NodeDone done, Map<String, JsonNode> effects) {}

    public record Numbered<T>(int number, T value) {}

    public record Filter(Optional<RunStatus> status, Optional<String> agent, Search search) {
        public Filter(Optional<RunStatus> status, Optional<String> agent) {
            this(status, agent, Search.ALL);
        }
    }

    public RunReader(ThreadRepository repository, AgentRegistry agents) {
        this.repository = repository;
        this.agents = agents;
    }

    public Summary get(Caller caller, Id id) {
        return readShared(caller, id, RunReader::summary);
    }

    public Detail detail(Caller caller, Id id) {
        return readShared(caller, id, (thread, run) -> {
            Turn turn = thread.turn(run.lastTurn());
            int end = thread.messagesAfter(turn);
            thread.fetchAround(turn);
            List<Message> conversation = new MessageHistory(thread.messages(0, end)).forState();
            var said = new Transcript();
            new MessageHistory(thread.messages(run.start().firstMessage(), end))
                    .forPeople()
                    .forEach(entry -> entry.agentsOwn().forEach(said::addWhole));
            said.addWhole(Transcript.cutOff(thread, turn));
            boolean isVisitor = caller.owner().isVisitor();
            ObjectNode state = run.checkpoint().values();
            return new Detail(
                    summary(thread, run, turn.asSeenBy(caller)),
                    thread.questionsOf(turn).stream()
                            .filter(question -> thread.isVisibleTo(caller)
                                    || Approvals.maySee(thread, adopted(thread, question), caller))
                            .map(question -> question.asSeenBy(caller))
                            .toList(),
                    isVisitor ? VisitorView.messages(conversation) : conversation,
                    said.text(),
                    said.grounds(),
                    thread.signalsOf(run),
                    isVisitor ? VisitorView.state(state) : state);
        });
    }

    /** Newest first. */
    public Page<Summary> list(Caller caller, Filter filter, @Nullable Id after, int limit) {
        String position = after == null
                ? null
                : find(caller, after)
                        .map(last -> Index.position(last.run().start().at(), last.id()))
                        .orElseThrow(() ->
                                RequestException.invalid("after", "after must be the id of a run that still exists."));
        return page(caller, filter, position, limit);
    }

    /** The newest runs, however many pages they take. */
    public List<Summary> newest(Caller caller, Filter filter, int limit) {
        Page<Summary> page = page(caller, filter, null, limit);
        var runs = new ArrayList<>(page.items());
        while (page.hasMore() && runs.size() < limit) {
            // A summary keeps none of the state that was read for it.
            repository.memory().releaseReads();
            Summary last = runs.getLast();
            page = page(caller, filter, Index.position(last.run().start().at(), last.id()), limit - runs.size());
            runs.addAll(page.items());
        }
        return runs;
    }

    private Page<Summary> page(Caller caller, Filter filter, @Nullable String position, int limit) {
        var query = new Index.Query(
                caller.isAdmin() ? Optional.empty() : Optional.of(caller.owner()),
                Membership.NONE,
                List.of(filter.status().map(RunStatus::label), filter.agent()),
                filter.search(),
                position,
                true,
                limit);
        return Listing.page(
                repository,
                Index.Kind.RUNS,
                query,
                id -> Doc.run(id.number()),
                (thread, id) -> outline(caller, thread, id.number()));
    }

    public Page<UsageTotals.Entry> spendings(Caller caller, @Nullable ThreadId after, int limit) {
        return UsageTotals.list(repository, caller, after, limit);
    }

    /** Newest first. A thread that is absent, or another's, has none. */
    public List<Summary> ofThread(Caller caller, ThreadId id) {
        return repository.read(id, List.of(), thread -> {
            if (!thread.isVisibleTo(caller) || thread.latestTurn().isEmpty()) return List.<Summary>of();
            List<Integer> runs =
                    thread
                            .turns(
                                    thread.origin().firstTurn(),
                                    thread.latestTurn().get().number())
                            .reversed()
                            .stream()
                            .map(Turn::run)
                            .distinct()
                            .toList();
            thread.fetch(runs.stream().map(Doc::run).toList());
            return runs.stream()
                    .flatMap(run -> outline(caller, thread, run).stream())
                    .toList();
        });
    }

    public Page<NodeRecord> history(Caller caller, Id id, int after, int limit) {
        return readShared(caller, id, (thread, run) -> {
            record Place(int number, Doc<LogPage> page, int event) {}
            var visits = new ArrayList<Place>();
            for (Turn turn : thread.turns(run.number(), run.lastTurn())) {
                for (Doc<LogPage> page : thread.logOf(turn)) {
                    List<Event> events = thread.outlineOf(page).events();
                    for (int i = 0; i < events.size(); i++) {
                        if (events.get(i) instanceof Event.NodeDone) visits.add(new Place(visits.size() + 1, page, i));
                    }
                }
            }
            return Page.load(
                    visits.subList(Math.min(after, visits.size()), visits.size()),
                    limit,
                    place -> {
                        var done = (Event.NodeDone)
                                thread.get(place.page()).events().get(place.event());
                        return new NodeRecord(place.number(), done, effects(thread, done));
                    },
                    RunReader::sizeOf);
        });
    }

    /** Without {@code calls}, model and tool calls are left out. */
    public Page<Activity> activity(Caller caller, Id id, boolean calls, int after, int limit) {
        return read(caller, id, (thread, run) -> Activity.page(thread, run, calls, after, limit));
    }

    public WholeCall modelCall(Caller caller, Id id, int number) {
        return read(
                caller,
                id,
                (thread, run) -> WholeCall.read(
                        thread,
                        thread.find(Doc.call(run.number(), number))
                                .orElseThrow(() -> RequestException.notFound("model call"))));
    }

    public Page<Numbered<Feedback>> feedback(Caller caller, Id id, int after, int limit) {
        return read(caller, id, (thread, run) -> {
            List<Feedback> found = thread.all(IntStream.range(after, run.feedback())
                    .limit(limit + 1L)
                    .mapToObj(index -> Doc.feedback(run.number(), index))
                    .toList());
            return Page.of(
                    IntStream.range(0, found.size())
                            .mapToObj(i -> new Numbered<>(after + i + 1, found.get(i)))
                            .toList(),
                    limit);
        });
    }

    /** Follows the run's latest turn from its start, or the turn that goes on past the event {@code after}. */
    public EventCursor follow(Caller caller, Id id, OptionalInt after) {
        return follow(id, after, reader -> read(caller, id, reader));
    }

    /** Returns once the run's latest turn has ended, or the time is up. */
    public void awaitTurn(Caller caller, Id id, Duration wait) throws InterruptedException {
        long deadline = System.nanoTime() + wait.toNanos();
        try (EventCursor cursor = follow(id, OptionalInt.empty(), reader -> readShared(caller, id, reader))) {
            while (!cursor.hasEnded() && System.nanoTime() - deadline < 0) {
                var _ = cursor.next(Duration.ofNanos(deadline - System.nanoTime()));
            }
        }
    }

    private EventCursor follow(
            Id id, OptionalInt after, Function<BiFunction<ThreadView, Run, EventCursor>, EventCursor> read) {
        // Before the read, so that no commit falls between the two.
        var watcher = new CommitWatcher(repository, id.thread());
        try {
            return read.apply((thread, run) -> {
                Turn turn = thread.turn(run.lastTurn());
                while (after.isPresent() && turn.log().firstEvent() - 1 > after.getAsInt())
                    turn = thread.turn(turn.number() - 1);
                watcher.add(thread.version());
                return new EventCursor(repository, id.thread().id(turn.run()), turn.number(), after.orElse(0), watcher);
            });
        } catch (RuntimeException e) {
            watcher.close();
            throw e;
        }
    }

    private static long sizeOf(NodeRecord record) {
        NodeReport report = record.done().report();
        return Sizes.of(report.written())
                + report.messages().stream().mapToLong(Sizes::of).sum()
                + record.effects().values().stream().mapToLong(Sizes::of).sum();
    }

    static Map<String, JsonNode> effects(ThreadView thread, Event.NodeDone done) {
        var results = new LinkedHashMap<String, JsonNode>();
        done.report()
                .effects()
                .forEach(key -> thread.find(Doc.effect(key)).ifPresent(result -> results.put(key, result)));
        return results;
    }

    private Optional<Summary> find(Caller caller, Id id) {
        return repository.read(
                id.thread(),
                List.of(Doc.run(id.number())),
                thread -> thread.isVisibleTo(caller)
                        ? thread.findRun(id.number()).map(run -> summary(thread, run))
                        : Optional.empty());
    }

    /** A summary for a list, which leaves the run's state unread. */
    private static Optional<Summary> outline(Caller caller, ThreadView thread, int run) {
        return thread.isVisibleTo(caller)
                ? thread.findRunOutline(run).map(found -> summary(thread, found))
                : Optional.empty();
    }

    private static Summary summary(ThreadView thread, Run run) {
        return summary(thread, run, thread.turn(run.lastTurn()));
    }

    private static Summary summary(ThreadView thread, Run run, Turn latest) {
        return new Summary(
                thread.id().id(run.number()), thread.origin().owner(), run, latest, thread.metadataOf(run.labels()));
    }

    private <T> T readShared(Caller caller, Id id, BiFunction<ThreadView, Run, T> reader) {
        return repository.read(id.thread(), List.of(Doc.run(id.number())), thread -> {
            if (!thread.isVisibleTo(caller) && !awaits(thread, id, caller)) throw RequestException.notFound("run");
            return reader.apply(
                    thread, thread.findRun(id.number()).orElseThrow(() -> RequestException.notFound("run")));
        });
    }

    /** Only a thread's latest run has open questions. They stay open while a sibling's answer is carried out. */
    private boolean awaits(ThreadView thread, Id turn, Caller caller) {
        return thread.exists()
                && thread.latestTurn()
                        .filter(latest -> !latest.status().hasEnded()
                                && latest.run() <= turn.number()
                                && turn.number() <= latest.number())
                        .isPresent()
                && thread.questionsOfLatestRun()
                        .anyMatch(question -> Approvals.awaits(
                                thread, adopted(thread, question), repository.policy(), caller, repository.now()));
    }

    private QuestionRecord adopted(ThreadView thread, QuestionRecord question) {
        return RuleSelection.adopted(thread, repository.policy(), agents.names(), question);
    }

    private <T> T read(Caller caller, Id id, BiFunction<ThreadView, Run, T> reader) {
        return repository.read(
                id.thread(),
                List.of(Doc.run(id.number())),
                thread -> reader.apply(thread, RunService.requireRun(thread, caller, id)));
    }
}
