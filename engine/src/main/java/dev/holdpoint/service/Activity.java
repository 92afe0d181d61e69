package dev.holdpoint.service;

import dev.holdpoint.api.ToolRun;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.CallCount;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.StoredCall;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Something that a run did besides finishing a step.
 *
 * @param number its place in the run's activity, from 1
 * @param afterStep how many steps had finished before it
 */
public record Activity(int number, int afterStep, Activity.Kind kind) {
    public sealed interface Kind {}

    /** {@code number} is its place among the run's whole model calls. */
    public record ModelCalled(int number, StoredCall stored) implements Kind {}

    public record ToolCalled(ToolRun run) implements Kind {}

    /** A turn ended in a failure, or in a wait for a time or a signal. */
    public record Stopped(Turn.Ending ending) implements Kind {}

    /** A page of the run's activity, oldest first. Without {@code calls}, model and tool calls are left out. */
    static Page<Activity> page(ThreadView thread, Run run, boolean calls, int after, int limit) {
        int count = calls
                ? thread.find(Doc.callCount(run.number())).map(CallCount::calls).orElse(0)
                : 0;
        List<Doc<StoredCall>> docs = IntStream.rangeClosed(1, count)
                .mapToObj(number -> Doc.call(run.number(), number))
                .toList();
        thread.fetch(docs);
        var found = new Found(thread, docs);
        for (Turn turn : thread.turns(run.number(), run.lastTurn())) {
            for (Doc<LogPage> page : thread.logOf(turn)) found.addEvents(page, calls);
        }
        found.addCallsUpTo(Integer.MAX_VALUE);
        return Page.load(
                found.all.subList(Math.min(after, found.all.size()), found.all.size()),
                limit,
                Supplier::get,
                activity -> activity.kind() instanceof ToolCalled(ToolRun tool)
                        ? Sizes.of(tool.result()) + Sizes.of(tool.call().arguments())
                        : 0);
    }

    /** Merges the calls with the log. Long texts are read only for the entries on the page. */
    private static final class Found {
        private final ThreadView thread;
        private final List<Doc<StoredCall>> calls;
        private final List<Supplier<Activity>> all = new ArrayList<>();
        private int steps;
        private int callsAdded;

        Found(ThreadView thread, List<Doc<StoredCall>> calls) {
            this.thread = thread;
            this.calls = calls;
        }

        void addEvents(Doc<LogPage> doc, boolean tools) {
            LogPage page = thread.outlineOf(doc);
            for (int i = 0; i < page.events().size(); i++) {
                addCallsUpTo(page.first() + i);
                int index = i;
                switch (page.events().get(i)) {
                    case Event.NodeDone _ -> steps++;
                    case Event.ToolRan _
                    when tools ->
                        add(() -> new ToolCalled(
                                ((Event.ToolRan) thread.get(doc).events().get(index)).run()));
                    case Event.Ended ended when isStop(ended.ending()) -> add(() -> new Stopped(ended.ending()));
                    default -> {}
                }
            }
        }

        private static boolean isStop(Turn.Ending ending) {
            return !ending.told()
                    && (ending.failure() != null || !ending.waits().isEmpty());
        }

        void addCallsUpTo(int event) {
            while (callsAdded < calls.size()) {
                StoredCall call = thread.outlineOf(calls.get(callsAdded));
                if (call.event() > event) return;
                var kind = new ModelCalled(++callsAdded, call);
                add(() -> kind);
            }
        }

        private void add(Supplier<Kind> kind) {
            int number = all.size() + 1;
            int afterStep = steps;
            all.add(() -> new Activity(number, afterStep, kind.get()));
        }
    }
}
