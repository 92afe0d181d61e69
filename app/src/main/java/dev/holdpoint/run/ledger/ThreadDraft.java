package dev.holdpoint.run.ledger;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Usage;
import dev.holdpoint.run.data.Event;
import dev.holdpoint.run.data.Failure;
import dev.holdpoint.run.data.Head;
import dev.holdpoint.run.data.Lease;
import dev.holdpoint.run.data.LogPage;
import dev.holdpoint.run.data.Origin;
import dev.holdpoint.run.data.Owner;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.Run;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.StoredMessage;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A thread with changes that are not stored yet. It keeps the counters, the event log and the indexes in step with the
 * records, and has no opinion on which changes are allowed.
 */
public final class ThreadDraft extends ThreadView {
    private final long now;
    private final long nextVersion;
    private final List<Event> events = new ArrayList<>();
    private final Set<String> entriesPut = new HashSet<>();
    private final Set<String> entriesRemoved = new HashSet<>();
    private boolean replicated;
    private boolean deleted;

    ThreadDraft(ThreadId id, Documents documents, long now, long nextVersion) {
        super(id, documents);
        this.now = now;
        this.nextVersion = nextVersion;
    }

    public long now() {
        return now;
    }

    /** The version that the thread has if this draft is committed. */
    public long nextVersion() {
        return nextVersion;
    }

    public void create(Origin.Kind kind, Owner owner, @Nullable String agent, @Nullable ThreadId parent) {
        int firstTurn = Origin.drawFirstTurn(new SplittableRandom(nextVersion));
        var origin = new Origin(kind, owner, agent, now, firstTurn, parent == null ? null : parent.key());
        put(Doc.HEAD, new Head(Format.CURRENT, origin, 0, 0, null, now));
    }

    /** The thread is kept from now on, whatever its first caller asked. */
    public void keep() {
        Head head = head();
        if (head.origin().kind() != Origin.Kind.UNKEPT) return;
        put(
                Doc.HEAD,
                new Head(
                        head.format(),
                        head.origin().as(Origin.Kind.IMPLIED),
                        head.messages(),
                        head.questions(),
                        head.turn(),
                        now));
    }

    public void delete() {
        deleted = true;
    }

    /** Asks the store to wait for its replicas. */
    public void replicate() {
        replicated = true;
    }

    public <T> void put(Doc<T> doc, T value) {
        documents.put(doc, value);
    }

    public void remove(Doc<?> doc) {
        documents.remove(doc);
    }

    /** Counts as use of the thread, which puts off its deletion. */
    public void touch() {
        Head head = head();
        put(Doc.HEAD, new Head(head.format(), head.origin(), head.messages(), head.questions(), head.turn(), now));
    }

    /** Has the due time worked out again. */
    public void reschedule() {
        put(Doc.HEAD, head());
    }

    public void append(StoredMessage message) {
        Head head = head();
        put(Doc.message(head.messages()), message);
        put(Doc.HEAD, new Head(head.format(), head.origin(), head.messages() + 1, head.questions(), head.turn(), now));
    }

    public Turn turn() {
        return latestTurn().orElseThrow();
    }

    public Run run() {
        return runOf(turn());
    }

    public void update(Turn turn) {
        Head head = head();
        put(Doc.HEAD, new Head(head.format(), head.origin(), head.messages(), head.questions(), turn, now));
    }

    public void update(Run run) {
        put(Doc.run(run.number()), run);
    }

    public int nextTurnNumber() {
        return latestTurn().map(turn -> turn.number() + 1).orElse(origin().firstTurn());
    }

    /** Begins a turn of a new run, or of the latest one. */
    public void beginTurn(Run run, Lease lease) {
        sealEvents();
        Optional<Turn> previous = latestTurn();
        previous.ifPresent(turn -> put(Doc.turn(turn.number()), turn));
        Optional<Turn> sameRun = previous.filter(turn -> turn.run() == run.number());
        sameRun.ifPresent(turn -> unindex(Index.entries(this, run, turn.status())));
        index(Index.entries(this, run, RunStatus.RUNNING));
        int firstEvent = sameRun.map(turn -> turn.log().nextEvent()).orElse(1);
        var log = new Turn.Log(
                firstEvent,
                firstEvent,
                0,
                sameRun.map(turn -> turn.log().streaming()).orElse(null));
        update(run);
        update(new Turn(run.lastTurn(), run.number(), now, head().messages(), log, Usage.NONE, lease, null));
    }

    public void endTurn(RunStatus status, List<QuestionRecord> open, String wording, @Nullable Failure failure) {
        if (!open.isEmpty()) {
            append(new StoredMessage(
                    new Message.Assistant(wording),
                    turn().number(),
                    StoredMessage.Audience.PEOPLE,
                    open.getFirst().reference()));
        }
        var ending = new Turn.Ending(
                status,
                now,
                head().messages(),
                open.stream().map(QuestionRecord::number).toList(),
                failure);
        update(turn().ended(ending));
        emit(new Event.Ended(ending, turn().usage(), open, wording));
        unindex(Index.entries(this, run(), RunStatus.RUNNING));
        index(Index.entries(this, run(), status));
    }

    public QuestionRecord ask(String step, Question.Posed posed) {
        Head head = head();
        Run run = run();
        var question = new QuestionRecord(
                origin().firstQuestion() + head.questions(),
                run.number(),
                run.agent(),
                step,
                QuestionRecord.newReference(),
                posed,
                now,
                null);
        index(new Name(origin().owner(), Name.Kind.REFERENCE, question.reference()).entries(id.id(question.number())));
        put(Doc.question(question.number()), question);
        put(Doc.HEAD, new Head(head.format(), head.origin(), head.messages(), head.questions() + 1, head.turn(), now));
        return question;
    }

    public void settle(QuestionRecord question, QuestionRecord.Settlement how) {
        put(Doc.question(question.number()), question.settled(how));
    }

    /** Adds to the latest turn's log. */
    public void emit(Event event) {
        events.add(event);
    }

    /** Notes whose reply is half written, or that none is. */
    public void streaming(@Nullable String node) {
        Turn.Log log = turn().log();
        update(turn().with(new Turn.Log(log.firstEvent(), log.nextEvent(), log.pages(), node)));
    }

    public void index(List<String> entries) {
        for (String entry : entries) {
            if (!entriesRemoved.remove(entry)) entriesPut.add(entry);
        }
    }

    public void unindex(List<String> entries) {
        for (String entry : entries) {
            if (!entriesPut.remove(entry)) entriesRemoved.add(entry);
        }
    }

    private void sealEvents() {
        if (events.isEmpty()) return;
        Turn.Log log = turn().log();
        put(Doc.page(turn().number(), log.pages()), new LogPage(log.nextEvent(), List.copyOf(events)));
        update(turn().with(new Turn.Log(
                log.firstEvent(), log.nextEvent() + events.size(), log.pages() + 1, log.streaming())));
        events.clear();
    }

    boolean isDeleted() {
        return deleted;
    }

    /** Empty if nothing changed. */
    Optional<Commit> toCommit(Schedule schedule) {
        sealEvents();
        if (!documents.hasChanges()) return Optional.empty();
        return Optional.of(new Commit(
                id.key(),
                documents.version(),
                nextVersion,
                documents.changes(),
                new Commit.Changes<>(entriesPut, entriesRemoved),
                schedule.dueAt(this),
                replicated));
    }
}
