package dev.holdpoint.repository;

import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A consistent, read-only view of a thread at one version. Its documents are fetched as they are needed. */
public class ThreadView {
    final ThreadId id;
    final Documents documents;

    /** A document that the thread must have is missing, or does not decode. */
    public static final class Damaged extends IllegalStateException {
        private final String document;

        Damaged(Doc<?> doc, String message) {
            super(message);
            this.document = doc.name();
        }

        public String document() {
            return document;
        }
    }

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
        return documents.find(Doc.HEADER).filter(header -> !header.deleted()).isPresent();
    }

    /** Whether any notice is undelivered, which can be so for a thread that was deleted. */
    public boolean hasNotices() {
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

    public List<Notice> notices() {
        return hasNotices() ? get(Doc.OUTBOX).notices() : List.of();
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

    /** The questions that the turn left open, as they stand now. */
    public List<QuestionRecord> questionsOf(Turn turn) {
        return all(turn.questions().stream().map(Doc::question).toList());
    }

    public List<QuestionRecord> openQuestions() {
        return latestTurn().map(this::questionsOf).orElse(List.of());
    }

    public List<StoredMessage> messages(int from, int to) {
        return all(IntStream.range(from, to).mapToObj(Doc::message).toList());
    }

    /** How many messages the thread had at the end of the turn, or has now. */
    public int messagesAfter(Turn turn) {
        return turn.ending() == null ? header().messages() : turn.ending().messages();
    }

    public List<Event> events(Turn turn) {
        return all(IntStream.range(0, turn.log().pages())
                        .mapToObj(page -> Doc.page(turn.number(), page))
                        .toList())
                .stream()
                .flatMap(page -> page.events().stream())
                .toList();
    }

    public <T> Optional<T> find(Doc<T> doc) {
        return documents.find(doc);
    }

    public <T> T get(Doc<T> doc) {
        return find(doc).orElseThrow(() -> new Damaged(doc, "The thread " + id + " lacks its " + doc.name() + "."));
    }

    public <T> List<T> all(List<Doc<T>> docs) {
        documents.fetch(docs);
        return docs.stream().map(this::get).toList();
    }

    /** Prefetches documents in one read. */
    public void fetch(List<? extends Doc<?>> docs) {
        documents.fetch(docs);
    }

    /** Prefetches the turn's run, its questions and the conversation up to its end. */
    public void fetchAround(Turn turn) {
        var docs = new ArrayList<Doc<?>>(List.of(Doc.run(turn.run())));
        turn.questions().forEach(number -> docs.add(Doc.question(number)));
        IntStream.range(0, messagesAfter(turn)).forEach(index -> docs.add(Doc.message(index)));
        fetch(docs);
    }
}
