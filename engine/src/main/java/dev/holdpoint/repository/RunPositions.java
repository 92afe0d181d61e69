package dev.holdpoint.repository;

import dev.holdpoint.thread.Extent;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.StepPage;
import java.util.List;
import java.util.Map;

/** Stores a run's position: its steps in pages, and its size in the thread's extent. */
public final class RunPositions {
    /** A run's document is written again at each step, so beyond this many its steps and calls move to a page. */
    private static final int MAX_STEPS_IN_RUN = 32;

    private RunPositions() {}

    /** Moves the latest run to a position that is whole, and so has no pages. */
    public static void moveTo(ThreadDraft thread, Run.Position position) {
        List<Doc<StepPage>> pages = ThreadView.stepPages(thread.run());
        thread.fetch(pages);
        pages.forEach(thread::remove);
        thread.update(thread.run().at(position));
        long size = Sizes.of(position.checkpoint().values()) + Sizes.ofSteps(position.checkpoint());
        if (size >= Extent.MIN_BYTES || thread.header().extent() != null)
            thread.update(thread.extent().withState(size));
    }

    /** Counts a new step's result in the size of the state, since a turn that resumes the node loads it too. */
    public static void growState(ThreadDraft thread, long size) {
        if (size >= Extent.MIN_BYTES
                || thread.header().extent() != null
                || thread.run().position().pages() > 0)
            thread.update(thread.extent().withState(thread.extent().state() + size));
    }

    /** Moves the latest run's steps and calls to a page if there are many, so that a long node's writes stay linear. */
    public static void pageSteps(ThreadDraft thread) {
        Run run = thread.run();
        Run.Position at = run.position();
        if (at.checkpoint().steps().size() + at.calls().size() <= MAX_STEPS_IN_RUN) return;
        thread.put(
                Doc.steps(run.number(), at.pages()),
                new StepPage(at.checkpoint().steps(), at.calls()));
        thread.update(run.at(new Run.Position(
                at.agentVersion(), at.checkpoint().withSteps(Map.of()), at.usage(), List.of(), at.pages() + 1)));
    }
}
