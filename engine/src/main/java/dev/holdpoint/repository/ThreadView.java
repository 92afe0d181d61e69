package dev.holdpoint.repository;

import dev.holdpoint.json.Json;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StepPage;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A consistent, read-only view of a thread at one version. Its documents are fetched as they are needed. */
public class ThreadView {
    final ThreadId id;
    final Documents documents;

    ThreadView(ThreadId id, Documents documents) {
        this.id = id;
        this.documents = documents;
    }

    public ThreadId id() {
        return id;
    }

    public long version() {
        return documents.version();
    }

    public boolean exists() {
        return documents
                .find(Doc.HEADER)
                .filter(header -> !header.deleted() && !header.origin().schedule())
                .isPresent();
    }

    /** Whether a schedule is stored under this id. It does not {@link #exists exist} as a thread. */
    public boolean isSchedule() {
        return documents
                .find(Doc.HEADER)
                .filter(header -> header.origin().schedule())
                .isPresent();
    }

    /** Whether any notice or audit entry is undelivered, which can be so for a thread that was deleted. */
    public boolean hasOutbox() {
        return documents
                .find(Doc.HEADER)
                .filter(header -> header.noticesAt() != null)
                .isPresent();
    }

    public boolean isVisibleTo(Caller caller) {
        return exists() && caller.sees(origin().owner());
    }

    /** Another caller's thread gets the same error as a missing one, so that ids cannot be probed. */
    public void requireVisible(Caller caller, String what) {
        if (!isVisibleTo(caller)) throw RequestException.notFound(what);
    }

    public ThreadHeader header() {
        return get(Doc.HEADER);
    }

    public Origin origin() {
        return header().origin();
    }

    /** Whether the thread is deleted as soon as its run has ended. */
    public boolean isUnkept() {
        if (hasUnseenTurn()) return false;
        return origin().kind() == Origin.Kind.UNKEPT
                || (origin().kind() == Origin.Kind.PASSING && header().questions() == 0);
    }

    /** Whether somebody else, or a deadline, has moved the run on since its owner last spoke. */
    public boolean hasUnseenTurn() {
        return latestTurn().filter(turn -> turn.source().unseen()).isPresent();
    }

    public Notice.Outbox outbox() {
        return hasOutbox() ? get(Doc.OUTBOX) : Notice.Outbox.EMPTY;
    }

    public List<Notice> notices() {
        return outbox().notices();
    }

    /** The status of the latest turn. A thread with no turn counts as complete, since it can take a new run. */
    public RunStatus status() {
        return latestTurn().map(Turn::status).orElse(RunStatus.COMPLETE);
    }

    public Optional<Turn> latestTurn() {
        return Optional.ofNullable(header().turn());
    }

    public Optional<Turn> findTurn(int number) {
        return latestTurn().filter(turn -> turn.number() == number).or(() -> find(Doc.turn(number)));
    }

    public Turn turn(int number) {
        return findTurn(number).orElseThrow();
    }

    /** The turns from {@code first} to {@code last}, both included. */
    public List<Turn> turns(int first, int last) {
        int latest = latestTurn().map(Turn::number).orElse(0);
        documents.fetch(IntStream.rangeClosed(first, last)
                .filter(number -> number != latest)
                .mapToObj(Doc::turn)
                .toList());
        return IntStream.rangeClosed(first, last).mapToObj(this::turn).toList();
    }

    public Run runOf(Turn turn) {
        return get(Doc.run(turn.run()));
    }

    /** The run that has a turn with this number. */
    public Optional<Run> findRun(int turn) {
        return latestTurn()
                .filter(latest -> latest.number() == turn)
                .map(this::runOf)
                .or(() -> find(Doc.run(turn)))
                .or(() -> findTurn(turn).map(this::runOf));
    }

    /** The run with this number, for a list: its state is not read, and must not be used. */
    public Optional<Run> findRunOutline(int number) {
        return documents
                .findOutline(Doc.run(number))
                .map(run ->
                        run.at(new Checkpoint(Json.object(), run.checkpoint().next(), 0, 0, Map.of())));
    }

    public Labels labelsOf(QuestionRecord question) {
        return findRunOutline(question.run()).map(Run::labels).orElse(Labels.NONE);
    }

    public Metadata metadataOf(Labels labels) {
        return labels.metadata() == null ? Metadata.NONE : get(Doc.runMetadata(labels.metadata()));
    }

    /** The run's position with all of its steps and calls, including those that were moved to pages. */
    public Run.Position position(Run run) {
        Run.Position latest = run.position();
        if (latest.pages() == 0) return latest;
        var steps = new LinkedHashMap<String, Step>();
        var calls = new ArrayList<CallReport>();
        for (StepPage page : all(stepPages(run))) {
            steps.putAll(page.steps());
            calls.addAll(page.calls());
        }
        steps.putAll(latest.checkpoint().steps());
        calls.addAll(latest.calls());
        return new Run.Position(latest.agentVersion(), latest.checkpoint().withSteps(steps), latest.usage(), calls, 0);
    }

    static List<Doc<StepPage>> stepPages(Run run) {
        return IntStream.range(0, run.position().pages())
                .mapToObj(page -> Doc.steps(run.number(), page))
                .toList();
    }

    /** The questions that the turn left open, as they stand now. */
    public List<QuestionRecord> questionsOf(Turn turn) {
        return all(turn.questions().stream().map(Doc::question).toList());
    }

    /** The latest run's questions, newest first. Each is read only when the stream reaches it. */
    public Stream<QuestionRecord> questionsOfLatestRun() {
        int run = latestTurn().orElseThrow().run();
        return questionNumbers()
                .mapToObj(number -> get(Doc.question(number)))
                .takeWhile(question -> question.run() == run);
    }

    /** Newest first, without their long strings, and without any that is damaged, so that a thread can always be ended. */
    public Stream<QuestionRecord> questionOutlines() {
        return questionNumbers().boxed().flatMap(number -> {
            try {
                return Stream.of(outlineOf(Doc.question(number)));
            } catch (DamagedThreadException damage) {
                return Stream.empty();
            }
        });
    }

    /** Newest first. */
    private IntStream questionNumbers() {
        int next = origin().firstQuestion() + header().questions();
        return IntStream.rangeClosed(1, header().questions()).map(back -> next - back);
    }

    public List<QuestionRecord> openQuestions() {
        return latestTurn().map(this::questionsOf).orElse(List.of());
    }

    public List<OpenWait> openWaits() {
        return latestTurn().map(Turn::waits).orElse(List.of());
    }

    public SignalInbox signalsOf(Run run) {
        return find(Doc.signals(run.number())).orElse(SignalInbox.EMPTY);
    }

    /** Large images are left detached. {@link #withImages} reads them. */
    public List<StoredMessage> messages(int from, int to) {
        return all(IntStream.range(from, to).mapToObj(Doc::message).toList());
    }

    public StoredMessage withImages(int position) {
        StoredMessage message = get(Doc.message(position));
        return message.detachedImages() == 0
                ? message
                : message.withImages(get(Doc.images(position)).images());
    }

    /** How many bytes this view has read from the store. */
    public long loadedBytes() {
        return documents.loadedBytes();
    }

    /** How many messages the thread had at the end of the turn, or has now. */
    public int messagesAfter(Turn turn) {
        return turn.ending() == null ? header().messages() : turn.ending().messages();
    }

    /** The pages of the turn's log, which are fetched in one read. */
    public List<Doc<LogPage>> logOf(Turn turn) {
        List<Doc<LogPage>> pages = IntStream.range(
                        turn.log().firstPage(), turn.log().pages())
                .mapToObj(page -> Doc.page(turn.number(), page))
                .toList();
        fetch(pages);
        return pages;
    }

    public List<Event> events(Turn turn) {
        return logOf(turn).stream().flatMap(page -> get(page).events().stream()).toList();
    }

    /** Like {@link #get}, but its long strings are not read, and may be empty. */
    public <T> T outlineOf(Doc<T> doc) {
        return documents.findOutline(doc).orElseThrow(() -> new DamagedThreadException(id.key(), doc.name()));
    }

    public <T> Optional<T> find(Doc<T> doc) {
        return documents.find(doc);
    }

    public <T> T get(Doc<T> doc) {
        return find(doc).orElseThrow(() -> new DamagedThreadException(id.key(), doc.name()));
    }

    public <T> List<T> all(List<Doc<T>> docs) {
        documents.fetch(docs);
        return docs.stream().map(this::get).toList();
    }

    /** Prefetches documents in one read. */
    public void fetch(List<? extends Doc<?>> docs) {
        documents.fetch(docs);
    }

    /** Prefetches the turn's run and its questions. */
    public void fetchAround(Turn turn) {
        var docs = new ArrayList<Doc<?>>(List.of(Doc.run(turn.run())));
        turn.questions().forEach(number -> docs.add(Doc.question(number)));
        fetch(docs);
    }
}
