package dev.holdpoint.conversation;

import dev.holdpoint.api.ToolRun;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.List;

/**
 * What a turn did besides talking.
 *
 * @param effects how many effects the nodes that finished in this turn had performed
 * @param unconfirmed whether the turn was cancelled while an effect was under way, which may still have happened
 */
public record TurnActions(List<ToolRun> toolRuns, int effects, boolean unconfirmed) {
    static TurnActions of(ThreadView thread, Turn turn) {
        var toolRuns = new ArrayList<ToolRun>();
        int effects = 0;
        for (Event event : thread.events(turn)) {
            if (event instanceof Event.ToolRan(ToolRun run)) toolRuns.add(run);
            if (event instanceof Event.NodeDone done)
                effects += done.report().effects().size();
        }
        boolean unconfirmed = turn.statusInChat() == RunStatus.CANCELLED
                && thread.position(thread.runOf(turn)).checkpoint().steps().values().stream()
                        .anyMatch(Step.Begun.class::isInstance);
        return new TurnActions(toolRuns, effects, unconfirmed);
    }

    long size() {
        return toolRuns.stream()
                .mapToLong(run -> Sizes.of(run.result()) + Sizes.of(run.call().arguments()))
                .sum();
    }
}
