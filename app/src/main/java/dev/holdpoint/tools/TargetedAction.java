package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolTarget;
import java.util.function.Function;

/** A remote tool action that can also report where a call would go, so that an approval can show its target. */
record TargetedAction(Function<ObjectNode, ToolTarget> targets, ServerTool.Action action) implements ServerTool.Action {
    @Override
    public String call(ObjectNode arguments, String key, Credentials credentials) throws Exception {
        return action.call(arguments, key, credentials);
    }

    @Override
    public ToolTarget target(ObjectNode arguments) {
        return targets.apply(arguments);
    }
}
