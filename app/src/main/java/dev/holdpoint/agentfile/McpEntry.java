package dev.holdpoint.agentfile;

import dev.holdpoint.config.Setting;
import dev.holdpoint.toolagent.Toolbox;
import dev.holdpoint.tools.McpToolbox;
import dev.holdpoint.tools.ReplyRules;
import dev.holdpoint.tools.ToolAuth;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.util.List;
import java.util.Optional;

/** Reads a tool entry of the type {@code mcp}, or a Foundry {@code toolbox}, which is an MCP server too. */
record McpEntry(ToolFields fields) {
    static final List<String> FIELDS =
            List.of("server_label", "server_url", "headers", "auth", "command", "args", "env");

    Toolbox server(Entry tool, String label, ReplyRules replies) {
        if (tool.find("command").isPresent()) {
            refuse(tool, List.of("server_url", "headers", "auth"), "cannot go with command. Give a key in env.");
            return new McpToolbox(
                    label, new CommandFields(fields).read(tool), ToolFields.policy(tool, Optional.empty()), replies);
        }
        if (tool.find("server_url").isEmpty())
            throw tool.wrong("needs server_url. For a server that is started here, give command.");
        refuse(tool, List.of("args", "env"), "is only for a server that is started by command.");
        return new McpToolbox(
                label,
                fields.url(tool.get("server_url")),
                fields.auth(tool, false),
                ToolFields.policy(tool, Optional.empty()),
                replies,
                false);
    }

    private static void refuse(Entry tool, List<String> names, String problem) {
        for (String name : names) {
            if (tool.find(name).isPresent()) throw tool.get(name).wrong(problem);
        }
    }

    Toolbox foundryToolbox(Entry tool, String label, ReplyRules replies) {
        String project = fields.environment()
                .url(Setting.FOUNDRY_PROJECT_ENDPOINT)
                .orElseThrow(() -> tool.wrong("is a toolbox, so FOUNDRY_PROJECT_ENDPOINT must be set."))
                .toString()
                .replaceFirst("/+$", "");
        String version = tool.find("version")
                .map(given -> "/versions/" + fields.plainName(given))
                .orElse("");
        return new McpToolbox(
                label,
                URI.create(project + "/toolboxes/" + label + version + "/mcp?api-version=v1"),
                ToolAuth.foundry(fields.tokens()),
                ToolFields.policy(tool, Optional.empty()),
                replies,
                true);
    }
}
