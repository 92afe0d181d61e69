package dev.holdpoint.toolagent;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Service;
import java.util.List;

/** A source of tools, whose list may change while the server runs. */
@FunctionalInterface
public interface Toolbox extends Service {
    /** Lists the tools. If this throws a {@link ToolException}, the agent continues without them. */
    List<ServerTool> tools(Credentials credentials) throws InterruptedException;

    /** The names that are known without reaching a server, for checks before any run. There may be more tools. */
    default List<String> knownNames() {
        return List.of();
    }

    static Toolbox of(ServerTool... tools) {
        List<ServerTool> fixed = List.of(tools);
        return new Toolbox() {
            @Override
            public List<ServerTool> tools(Credentials credentials) {
                return fixed;
            }

            @Override
            public List<String> knownNames() {
                return fixed.stream().map(tool -> tool.spec().name()).toList();
            }
        };
    }
}
