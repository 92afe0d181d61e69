package dev.holdpoint.toolagent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of how a tool would handle a call. It is stored when the call is planned and compared just before the call
 * is made, to detect that the tool has changed.
 *
 * @param agent the agent that the tool delegates to, if any
 * @param operation the target's description for the approver; may be empty
 * @param fingerprint the target's fingerprint; null for a call planned in format 1
 */
record Binding(
        boolean needsApproval,
        boolean repeatable,
        @Nullable String agent,
        String operation,
        @Nullable String fingerprint) {

    static Binding of(ServerTool tool, ObjectNode arguments) {
        ToolTarget target =
                tool.work() instanceof ServerTool.Action action ? action.target(arguments) : ToolTarget.NONE;
        return new Binding(
                tool.needsApproval(),
                tool.repeatable(),
                tool.work() instanceof ServerTool.Delegate(String agent) ? agent : null,
                target.description(),
                target.fingerprint());
    }

    /** Tells apart tools that share a label and a name, such as two operations with one operationId. */
    static String variantOf(ServerTool tool, ObjectNode arguments) {
        return Digests.of(
                        Json.sorted(Json.tree(tool.spec())),
                        String.valueOf(of(tool, arguments).fingerprint()))
                .substring(0, 16);
    }

    /** Whether an approval of this also holds for the tool as it is now: the same target, and no less safe to repeat. */
    boolean covers(Binding now) {
        return (now.repeatable || !repeatable)
                && Objects.equals(agent, now.agent)
                && (fingerprint == null || fingerprint.equals(now.fingerprint));
    }
}
