package dev.holdpoint.toolagent;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Service;
import java.util.List;

/** A source of tools, whose list may change while the server runs. */
@FunctionalInterface
public interface Toolbox extends Service {
    /** Lists the tools. If this throws a {@link ToolException}, the agent continues without them. */
    List<ServerTool> tools(Credentials credentials) throws InterruptedException;

    static Toolbox of(ServerTool... tools) {
        List<ServerTool> fixed = List.of(tools);
        return _ -> fixed;
    }
}
