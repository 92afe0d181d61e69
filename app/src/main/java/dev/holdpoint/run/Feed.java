package dev.holdpoint.run;

import dev.holdpoint.run.data.Event;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.LogPage;
import dev.holdpoint.run.data.Refusal;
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
    private final Id run;
    private final int turn;
    private final int after;
    private final Semaphore wakeUps = new Semaphore(1);
    private final Runnable unwatch;
    private int nextPage;
    private long readAt = System.nanoTime();
    private boolean ended;

    public record Entry(int number, Event event) {}

    Feed(Ledger ledger, Id run, int turn, int after, boolean mayBeRunning) {
        this.ledger = ledger;
        this.run = run;
        this.turn = turn;
        this.after = after;
        this.unwatch = mayBeRunning ? ledger.watch(run.thread(), _ -> wakeUps.release()) : () -> {};
    }

    public Id run() {
        return run;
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
            long pollAt = readAt + POLL.toNanos();
            boolean woken = wakeUps.tryAcquire(
                    Math.min(deadline - System.nanoTime(), pollAt - System.nanoTime()), TimeUnit.NANOSECONDS);
            List<Entry> entries = woken || System.nanoTime() - pollAt >= 0 ? read(true) : List.of();
            if (!entries.isEmpty() || System.nanoTime() - deadline >= 0) return entries;
        }
        return List.of();
    }

    /** The events that are stored now, with no wait for more. */
    public List<Entry> soFar() {
        var entries = new ArrayList<Entry>();
        for (int before = -1; !ended && before != nextPage; ) {
            before = nextPage;
            entries.addAll(read(false));
        }
        return entries;
    }

    private List<Entry> read(boolean patient) {
        wakeUps.drainPermits();
        readAt = System.nanoTime();
        var entries = new ArrayList<Entry>();
        List<LogPage> pages = readPages(patient);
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

    private List<LogPage> readPages(boolean patient) {
        List<Doc<LogPage>> docs = IntStream.range(nextPage, nextPage + PAGES_PER_READ)
                .mapToObj(page -> Doc.page(turn, page))
                .toList();
        try {
            return ledger.read(run.thread(), docs, view -> {
                List<LogPage> pages =
                        docs.stream().flatMap(doc -> view.find(doc).stream()).toList();
                if (pages.isEmpty() && (!view.exists() || view.findTurn(turn).isEmpty())) {
                    throw new Refusal(Refusal.Kind.NOT_FOUND, "deleted", "", "The run was deleted.");
                }
                return pages;
            });
        } catch (Refusal refusal) {
            if (refusal.kind() == Refusal.Kind.UNAVAILABLE && patient) return List.of();
            throw refusal;
        }
    }

    @Override
    public void close() {
        unwatch.run();
    }
}
