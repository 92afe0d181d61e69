package dev.holdpoint.toolagent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a call amounts to with one tool at one moment. It is stored when the call is planned, and compared with the tool
 * that is there when the call is due.
 *
 * @param agent the one that the tool delegates to, if it does
 * @param operation for the person, or nothing
 * @param fingerprint of its target; null if format 1 planned the call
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

    boolean hasTargetOf(Binding now) {
        return Objects.equals(agent, now.agent) && (fingerprint == null || fingerprint.equals(now.fingerprint));
    }
}
