package dev.holdpoint.service;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.thread.VisitorView;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/** Follows one turn's events as they are stored. It reads only when asked, so a slow reader costs no memory. */
public final class EventCursor implements AutoCloseable {
    /** Notifications can be lost, so the store is also polled at this interval. */
    private static final Duration POLL = Duration.ofSeconds(2);
    /** The interval while this replica runs the turn, since its own notifications cannot be lost. */
    private static final Duration POLL_WHILE_LOCAL = Duration.ofSeconds(5);

    private static final int PAGES_PER_READ = 8;

    private final ThreadRepository repository;
    private final Id run;
    private final int turn;
    private final CommitWatcher watcher;
    /** The number of the last event that was returned or is to be skipped. A growing page is read more than once. */
    private int after;

    private int nextPage;
    private long pollAt = System.nanoTime() + POLL.toNanos();
    private boolean ended;
    /** Every protocol's stream comes through here, so this one place keeps from a visitor what they may not read. */
    private boolean ofVisitor;

    public record Entry(int number, Event event) {}

    /**
     * What one read found.
     *
     * @param next the first page that may still have events which these lack
     * @param more whether the read stopped short of the log's end
     */
    private record Pages(List<LogPage> pages, int next, boolean more) {}

    /** Skips the events up to the number {@code after}. The watcher must already hold a version, so that the first read does not wait. */
    EventCursor(ThreadRepository repository, Id run, int turn, int after, CommitWatcher watcher) {
        this.repository = repository;
        this.run = run;
        this.turn = turn;
        this.after = after;
        this.watcher = watcher;
    }

    public Id run() {
        return run;
    }

    /** True once the turn's last event has been returned or skipped. */
    public boolean hasEnded() {
        return ended;
    }

    /**
     * Returns the next events, or none after the time-out. While the store is down it returns none, and does not fail.
     *
     * @throws RequestException if the thread has been deleted
     */
    public List<Entry> next(Duration timeout) throws InterruptedException {
        repository.memory().releaseReads();
        long deadline = System.nanoTime() + timeout.toNanos();
        while (!ended) {

            OptionalLong version = watcher.await(Math.min(deadline - System.nanoTime(), pollAt - System.nanoTime()));
            List<Entry> entries = version.isPresent() || System.nanoTime() - pollAt >= 0
                    ? read(version.orElse(CommitWatcher.UNKNOWN), true)
                    : List.of();
            if (!entries.isEmpty() || System.nanoTime() - deadline >= 0) return entries;
        }
        return List.of();
    }

    /** The events that are stored now, with no wait for more. */
    public List<Entry> soFar() {
        var entries = new ArrayList<Entry>();
        for (int before = -1; !ended && before != nextPage; ) {
            before = nextPage;
            entries.addAll(read(CommitWatcher.UNKNOWN, false));
        }
        return entries;
    }

    private List<Entry> read(long version, boolean patient) {
        pollAt = System.nanoTime()
                + (version == CommitWatcher.UNKNOWN || nextPage == 0 ? POLL : POLL_WHILE_LOCAL).toNanos();
        var entries = new ArrayList<Entry>();
        Pages read = readPages(version, patient);
        for (LogPage page : read.pages()) {
            int number = page.first();
            for (Event event : page.events()) {
                if (number > after) entries.add(new Entry(number, ofVisitor ? VisitorView.event(event) : event));
                ended = event instanceof Event.Ended;
                number++;
            }
        }
        if (!entries.isEmpty()) after = entries.getLast().number();
        nextPage = read.next();
        if (read.more()) watcher.add(CommitWatcher.UNKNOWN);
        return entries;
    }

    private Pages readPages(long version, boolean patient) {
        // A notification of this replica's own commit is served from the cache, and needs nothing fetched.
        List<Doc<LogPage>> docs =
                version == CommitWatcher.UNKNOWN ? pages(nextPage, nextPage + PAGES_PER_READ) : List.of();
        try {
            return repository
                    .readSince(run.thread(), version, docs, this::pagesIn)
                    .orElseThrow(() -> new RequestException(
                            RequestException.Kind.NOT_FOUND, "deleted", "", "The run was deleted."));
        } catch (RequestException refusal) {
            if (refusal.kind() == RequestException.Kind.UNAVAILABLE && patient) {
                repository.memory().releaseReads();
                return new Pages(List.of(), nextPage, false);
            }
            throw refusal;
        }
    }

    private Optional<Pages> pagesIn(ThreadView view) {
        if (!view.exists()) return Optional.empty();
        ofVisitor = view.origin().owner().isVisitor();
        return view.findTurn(turn).map(Turn::log).map(log -> {
            int from = Math.max(nextPage, log.firstPage());
            int to = Math.min(log.pages(), from + PAGES_PER_READ);
            return new Pages(
                    view.all(pages(from, to)), Math.max(from, Math.min(to, log.closedPages())), to < log.pages());
        });
    }

    private List<Doc<LogPage>> pages(int from, int to) {
        return IntStream.range(from, to).mapToObj(page -> Doc.page(turn, page)).toList();
    }

    @Override
    public void close() {
        watcher.close();
    }
}
