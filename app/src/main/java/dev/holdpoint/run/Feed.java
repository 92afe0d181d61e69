package dev.holdpoint.run;

import dev.holdpoint.run.data.Event;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.LogPage;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.Ledger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Follows one turn's events as they are stored. It reads only when asked, so a slow reader costs no memory. */
public final class Feed implements AutoCloseable {
    /** Wake-ups can be lost; this is how long that can delay an event. */
    private static final Duration POLL = Duration.ofSeconds(2);

    private static final int PAGES_PER_READ = 8;

    private final Ledger ledger;
    private final ThreadId thread;
    private final Turn turn;
    private final int after;
    private final Semaphore wakeUps = new Semaphore(1);
    private final Runnable unwatch;
    private int nextPage;
    private boolean ended;

    public record Entry(int number, Event event) {}

    Feed(Ledger ledger, ThreadId thread, Turn turn, int after) {
        this.ledger = ledger;
        this.thread = thread;
        this.turn = turn;
        this.after = after;
        this.unwatch = turn.status() == RunStatus.RUNNING ? ledger.watch(thread, _ -> wakeUps.release()) : () -> {};
    }

    public Id run() {
        return thread.id(turn.run());
    }

    /** True once the turn's last event has been given out, or passed over. */
    public boolean hasEnded() {
        return ended;
    }

    /**
     * The next events, or none if there were none in this long. It waits out a store that is down.
     *
     * @throws Refusal if the thread has been deleted
     */
    public List<Entry> next(Duration patience) throws InterruptedException {
        long deadline = System.nanoTime() + patience.toNanos();
        while (!ended) {
            var _ = wakeUps.tryAcquire(Math.min(deadline - System.nanoTime(), POLL.toNanos()), TimeUnit.NANOSECONDS);
            wakeUps.drainPermits();
            List<Entry> entries = read();
            if (!entries.isEmpty() || System.nanoTime() - deadline >= 0) return entries;
        }
        return List.of();
    }

    private List<Entry> read() {
        var entries = new ArrayList<Entry>();
        List<LogPage> pages = readPages();
        for (LogPage page : pages) {
            int number = page.first();
            for (Event event : page.events()) {
                if (number > after) entries.add(new Entry(number, event));
                ended = event instanceof Event.Ended;
                number++;
            }
        }
        nextPage += pages.size();
        if (pages.size() == PAGES_PER_READ) wakeUps.release();
        return entries;
    }

    private List<LogPage> readPages() {
        List<Doc<LogPage>> docs = IntStream.range(nextPage, nextPage + PAGES_PER_READ)
                .mapToObj(page -> Doc.page(turn.number(), page))
                .toList();
        try {
            return ledger.read(thread, docs, view -> {
                List<LogPage> pages =
                        docs.stream().flatMap(doc -> view.find(doc).stream()).toList();
                if (pages.isEmpty()
                        && (!view.exists() || view.findTurn(turn.number()).isEmpty())) {
                    throw new Refusal(Refusal.Kind.NOT_FOUND, "deleted", "", "The run was deleted.");
                }
                return pages;
            });
        } catch (Refusal refusal) {
            if (refusal.kind() == Refusal.Kind.UNAVAILABLE) return List.of();
            throw refusal;
        }
    }

    @Override
    public void close() {
        unwatch.run();
    }
}
