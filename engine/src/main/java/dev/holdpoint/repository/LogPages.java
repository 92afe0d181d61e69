package dev.holdpoint.repository;

import dev.holdpoint.store.Format;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.function.Supplier;

/** Puts a commit's events in the pages of the latest turn's log. An event keeps its number, whichever page holds it. */
record LogPages(ThreadDraft thread) {
    /** A quick reply fills no more pages than these, gains nothing from sharing one, and so stays in the first format. */
    private static final int FIRST_GROWING_PAGE = 2;

    /** A longer log's pages are mostly full, so merging them would save little. */
    private static final int MAX_MERGED_PAGES = 8;

    void append(List<Event> events) {
        Turn turn = thread.turn();
        Turn.Log log = turn.log();
        boolean grows = log.growing() && isReadable(() -> thread.get(Doc.page(turn.number(), log.closedPages())));
        int index = grows ? log.closedPages() : log.pages();
        Doc<LogPage> doc = Doc.page(turn.number(), index);
        boolean merges = isWorthMerging(turn) && isReadable(() -> thread.all(thread.logOf(turn)));
        LogPage start;
        if (merges) {
            start = new LogPage(log.firstEvent(), thread.events(turn));
            thread.logOf(turn).forEach(thread::remove);
        } else {
            start = grows ? thread.get(doc) : new LogPage(log.nextEvent(), List.of());
        }
        LogPage page = start.plus(events);
        thread.put(doc, page);
        boolean growing = index >= FIRST_GROWING_PAGE && page.hasRoom();
        thread.update(turn.with(new Turn.Log(
                log.firstEvent(),
                log.nextEvent() + events.size(),
                index + 1,
                log.streaming(),
                growing,
                merges ? index : 0)));
    }

    /**
     * One page deflates to half the size of several, since a turn's last events repeat its text. A cancel or a failure
     * merges nothing, so that it has no more to read than it must. A large thread's pages could be large too.
     */
    private boolean isWorthMerging(Turn turn) {
        return (turn.status() == RunStatus.COMPLETE || turn.status().isPaused())
                && turn.log().pages() > FIRST_GROWING_PAGE
                && turn.log().pages() <= MAX_MERGED_PAGES
                && thread.header().format() > Format.FIRST
                && thread.header().extent() == null;
    }

    /** Sharing a page only saves space, so a damaged page is left as it is, and the turn can still end or be cancelled. */
    private static boolean isReadable(Supplier<?> pages) {
        try {
            var _ = pages.get();
            return true;
        } catch (DamagedThreadException _) {
            return false;
        }
    }
}
