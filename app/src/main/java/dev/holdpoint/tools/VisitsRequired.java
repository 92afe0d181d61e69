package dev.holdpoint.tools;

import dev.holdpoint.toolagent.InteractiveAction;
import dev.holdpoint.toolagent.ToolException;
import java.util.List;

/** MCP 2025-11-25's error for a request that cannot be processed until the user has visited some pages. */
final class VisitsRequired extends ToolException {
    private final transient List<InteractiveAction.Request> visits;

    VisitsRequired(String label, List<InteractiveAction.Request> visits) {
        super(
                label
                        + " asked for a visit to a page in the middle of the call. The call was not continued, and part of it may have happened.");
        this.visits = visits;
    }

    List<InteractiveAction.Request> visits() {
        return visits;
    }
}
