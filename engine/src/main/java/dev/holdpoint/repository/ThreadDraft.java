package dev.holdpoint.repository;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Usage;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Extent;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Images;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Trace;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wait.OpenWait;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A thread with changes that are not stored yet. It keeps the counters, the event log and the indexes in step with the
 * records, and does not check which changes are allowed.
 */
public final class ThreadDraft extends ThreadView {
    private final Policy policy;
    private final List<DueHandler> dueHandlers;
    private final long now;
    private final long nextVersion;
    private final List<Event> events = new ArrayList<>();
    private final Set<String> entriesPut = new HashSet<>();
    private final Set<String> entriesRemoved = new HashSet<>();
    private Optional<Caller> caller = Optional.empty();
    private @Nullable Turn ended;
    private boolean replicated;
    private boolean deleted;

    ThreadDraft(
            ThreadId id, Documents documents, Policy policy, List<DueHandler> dueHandlers, long now, long nextVersion) {
        super(id, documents);
        this.policy = policy;
        this.dueHandlers = dueHandlers;
        this.now = now;
        this.nextVersion = nextVersion;
    }

    public Policy policy() {
        return policy;
    }

    /** Attributes the changes to a caller. Otherwise they are attributed to the server. */
    public void actFor(Caller asking) {
        caller = Optional.of(asking);
    }

    public Optional<Caller> caller() {
        return caller;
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
        var origin = new Origin(kind, owner, agent, now, firstTurn, parent == null ? null : parent.key(), false);
        // A named thread can be recreated over its tombstone, and then delivers the tombstone's notices.
        Optional<ThreadHeader> tombstone = find(Doc.HEADER).filter(ThreadHeader::deleted);
        int format = tombstone.map(ThreadHeader::format).orElse(Format.FIRST);
        Long noticesAt = tombstone.map(ThreadHeader::noticesAt).orElse(null);
        put(Doc.HEADER, new ThreadHeader(format, origin, 0, 0, null, now, noticesAt, false, null));
    }

    /** Stores a schedule here. It has a header, since an older replica deletes whatever falls due without one. */
    public void createSchedule(Owner owner, Schedule schedule) {
        var origin = new Origin(Origin.Kind.OPENED, owner, schedule.agent(), now, 0, null, true);
        put(Doc.HEADER, new ThreadHeader(Format.FIRST, origin, 0, 0, null, now, null, false, null));
        put(Doc.SCHEDULE, schedule);
        index(Index.entries(this, schedule));
    }

    /** Keeps the thread from now on, even if its first caller asked not to store it. */
    public void keep() {
        if (origin().kind() == Origin.Kind.UNKEPT) use(header().with(origin().as(Origin.Kind.IMPLIED)));
    }

    /** Deletes the thread. Its outbox stays under a tombstone in the same commit, so a crash loses nothing of it. */
    public void delete() {
        if (exists()) new AuditTrail(this).threadDeleted();
        Notice.Outbox undelivered = outbox();
        if (!hasOutbox()) {
            deleted = true;
            return;
        }
        ThreadHeader tombstone = header().tombstone();
        documents.clear();
        events.clear();
        entriesPut.clear();
        entriesRemoved.clear();
        ended = null;
        put(Doc.HEADER, tombstone);
        setOutbox(undelivered);
    }

    /** Makes the commit wait for the store's replicas. */
    public void replicate() {
        replicated = true;
    }

    public <T> void put(Doc<T> doc, T value) {
        documents.put(doc, value);
    }

    public void remove(Doc<?> doc) {
        documents.remove(doc);
    }

    /** Marks the thread as used now, which postpones its expiry. */
    public void touch() {
        use(header());
    }

    private void use(ThreadHeader changed) {
        put(Doc.HEADER, changed.touched(now));
    }

    /** Makes every change whose time has come. */
    public void handleDue() {
        dueHandlers.forEach(handler -> handler.handle(this));
    }

    /** Forces a commit, so that the due time is recomputed. */
    public void reschedule() {
        put(Doc.HEADER, header());
    }

    public void append(StoredMessage given) {
        int position = header().messages();
        StoredMessage message = given;
        if (StoredMessage.areDetached(given.images())) {
            put(Doc.images(position), new Images(given.images()));
            message = given.withImagesDetached();
        }
        boolean large = position >= Extent.MIN_MESSAGES || message.textSize() + message.imageSize() >= Extent.MIN_BYTES;
        if (large || header().extent() != null) use(header().with(extent().plus(message)));
        put(Doc.message(position), message);
        use(header().withOneMoreMessage());
    }

    /** Replaces messages by their positions. A replacement keeps its images only if it still has them detached. */
    public void replace(Map<Integer, StoredMessage> replacements) {
        replacements.forEach((position, message) -> {
            if (get(Doc.message(position)).detachedImages() > message.detachedImages()) remove(Doc.images(position));
            put(Doc.message(position), message);
        });
        if (header().extent() != null)
            use(header().with(Extent.of(messages(0, header().messages())).withState(extent().state())));
    }

    /** The stored extent, or else that of all the messages, which are read for it. */
    public Extent extent() {
        Extent stored = header().extent();
        return stored != null ? stored : Extent.of(messages(0, header().messages()));
    }

    public void update(Extent extent) {
        use(header().with(extent));
    }

    /** Refuses a caller's input that has made the thread too large. */
    public void requireWithinLimit() {
        if (header().extent() == null || extent().text() <= Extent.MAX_TEXT) return;
        throw new RequestException(
                RequestException.Kind.TOO_LARGE,
                "conversation_too_large",
                "",
                "A conversation holds at most " + (Extent.MAX_TEXT >> 20)
                        + " MB of text. The input was not kept. Start a new one.");
    }

    public Turn turn() {
        return latestTurn().orElseThrow();
    }

    public Run run() {
        return runOf(turn());
    }

    public void update(Turn turn) {
        use(header().with(turn));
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
        var log = Turn.Log.startingAt(
                firstEvent, sameRun.map(turn -> turn.log().streaming()).orElse(null));
        update(run);
        var source = caller.map(by ->
                        new Turn.Source(by.owner().principal(), !by.owner().equals(origin().owner()), by.trace()))
                .orElse(new Turn.Source("", true, Trace.NONE));
        update(new Turn(run.lastTurn(), run.number(), now, header().messages(), source, log, Usage.NONE, lease, null));
    }

    /** Ends the turn at a pause. {@code wording} is shown to people and is not added to the graph's history. */
    public void pauseTurn(List<QuestionRecord> open, List<OpenWait> waits, String wording) {
        var _ = end(open.isEmpty() ? RunStatus.WAITING : RunStatus.INTERRUPTED, open, waits, wording, null, false);
    }

    /** Ends the turn and its run. */
    public void endRun(RunStatus status, @Nullable Failure failure) {
        Turn.Ending ending = end(status, List.of(), List.of(), "", failure, false);
        if (status == RunStatus.COMPLETE || status == RunStatus.ERROR) new Announcements(this).runEnded(ending);
        if (status == RunStatus.CANCELLED) new AuditTrail(this).runCancelled();
    }

    /** Ends a turn that only reported the run's status, with the same status, questions and waits as the previous turn. */
    public void endTurnAsBefore(String wording) {
        Turn before = turn(turn().number() - 1);
        var _ = end(
                before.status(),
                questionsOf(before),
                before.waits(),
                wording,
                before.failure().orElse(null),
                true);
    }

    private Turn.Ending end(
            RunStatus status,
            List<QuestionRecord> open,
            List<OpenWait> waits,
            String wording,
            @Nullable Failure failure,
            boolean told) {
        Id run = id.id(turn().run());
        Turn.Waiting waiting = waits.isEmpty() ? null : Turn.Waiting.of(run, waits);
        String reference = open.isEmpty() ? null : open.getFirst().reference();
        if (reference == null && waiting != null) {
            reference = waiting.reference();
            index(new LookupKey(origin().owner(), LookupKey.Kind.REFERENCE, reference).entries(run));
        }
        if (!open.isEmpty() || !wording.isEmpty()) {
            append(new StoredMessage(
                    new Message.Assistant(wording), turn().number(), Audience.PEOPLE, reference, null));
        }
        var ending = new Turn.Ending(
                status,
                now,
                header().messages(),
                open.stream().map(QuestionRecord::number).toList(),
                failure,
                told,
                waiting);
        update(turn().ended(ending));
        ended = turn();
        // A small thread's run is deflated only now.
        if (header().extent() == null) update(run());
        // Every reader of a stream gets the same events, so they hold only what the owner may see.
        emit(new Event.Ended(
                ending,
                turn().usage(),
                open.stream()
                        .map(question -> question.asSeenBy(origin().owner()))
                        .toList(),
                wording));
        unindex(Index.entries(this, run(), RunStatus.RUNNING));
        index(Index.entries(this, run(), status));
        return ending;
    }

    public int nextQuestionNumber() {
        return origin().firstQuestion() + header().questions();
    }

    /** Stores a new question, which must have the {@link #nextQuestionNumber}. */
    public void add(QuestionRecord question) {
        index(new LookupKey(origin().owner(), LookupKey.Kind.REFERENCE, question.reference())
                .entries(id.id(question.number())));
        put(Doc.question(question.number()), question);
        use(header().withOneMoreQuestion());
        index(Index.entries(this, question));
    }

    public void update(QuestionRecord question) {
        unindex(Index.entries(this, get(Doc.question(question.number()))));
        put(Doc.question(question.number()), question);
        index(Index.entries(this, question));
    }

    public void setNotices(List<Notice> notices) {
        setOutbox(outbox().withNotices(notices));
    }

    public void setOutbox(Notice.Outbox outbox) {
        Optional<Long> dueAt = Stream.concat(
                        outbox.ready().stream().map(Notice::dueAt),
                        outbox.audit().stream().map(AuditEntry::at))
                .min(Comparator.naturalOrder());
        if (dueAt.isEmpty()) remove(Doc.OUTBOX);
        else put(Doc.OUTBOX, outbox);
        put(Doc.HEADER, header().withNoticesAt(dueAt.orElse(null)));
        if (dueAt.isEmpty() && header().deleted()) deleted = true;
    }

    /** Adds to the latest turn's log. */
    public void emit(Event event) {
        events.add(event);
    }

    public int nextEventNumber() {
        return turn().log().nextEvent() + events.size();
    }

    /** Records which node is in the middle of streaming a reply, or null if none is. */
    public void streaming(@Nullable String node) {
        update(turn().with(turn().log().withStreaming(node)));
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
        new LogPages(this).append(events);
        events.clear();
    }

    Optional<Turn> endedTurn() {
        return Optional.ofNullable(ended);
    }

    boolean isDeleted() {
        return deleted;
    }

    /** Empty if nothing changed. */
    Optional<Commit> toCommit() {
        sealEvents();
        if (!documents.hasChanges()) return Optional.empty();
        boolean midTurn = exists() && status() == RunStatus.RUNNING;
        return Optional.of(new Commit(
                id.key(),
                documents.version(),
                nextVersion,
                documents.changes(midTurn && header().extent() == null),
                new Commit.Changes<>(entriesPut, entriesRemoved),
                dueHandlers.stream()
                        .flatMapToLong(handler -> handler.dueAt(this, policy))
                        .min(),
                replicated,
                documents.isCleared(),
                documents.shortLived(midTurn)));
    }
}
