package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Tool;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.Toolbox;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The tools of one MCP server. It is reached or started when a turn first needs them, so it may be down at start-up. */
public final class McpToolbox implements Toolbox {
    private static final Logger LOG = LoggerFactory.getLogger(McpToolbox.class);
    private static final Duration TOOL_LIST_TTL = Duration.ofMinutes(1);
    private static final int MAX_PAGES = 100;

    private final String label;
    private final McpConnection server;
    private final ToolAuth auth;
    private final ToolPolicy policy;
    private final boolean foundry;

    private volatile @Nullable Listed listed;

    private record Listed(List<ServerTool> tools, long at) {}

    /** Any server's tool metadata may require approval. Only with {@code foundry} may the metadata waive it. */
    public McpToolbox(String label, URI url, ToolAuth auth, ToolPolicy policy, ReplyRules replies, boolean foundry) {
        this(label, new McpOverHttp(url, policy.timeout()), auth, policy, replies, foundry);
    }

    public McpToolbox(String label, McpCommand command, ToolPolicy policy, ReplyRules replies) {
        this(
                label,
                new McpOverStdio(label, command, replies, policy.timeout()),
                ToolAuth.fixed(Map.of()),
                policy,
                replies,
                false);
    }

    private McpToolbox(
            String label,
            McpTransport transport,
            ToolAuth auth,
            ToolPolicy policy,
            ReplyRules replies,
            boolean foundry) {
        this.label = label;
        this.server = new McpConnection(label, transport, policy.timeout(), replies, foundry);
        this.auth = auth;
        this.policy = policy;
        this.foundry = foundry;
    }

    @Override
    public List<ServerTool> tools(Credentials credentials) throws InterruptedException {
        Listed known = listed;
        if (known != null && System.nanoTime() - known.at() < TOOL_LIST_TTL.toNanos()) return known.tools();
        try {
            Map<String, String> headers = auth.headers(credentials);
            Scrubber secrets = server.secrets(headers);
            List<ServerTool> tools = server.read(headers, (dialect, exchange) -> list(dialect, exchange, secrets));
            if (known == null) warnOfUnlisted(tools);
            listed = new Listed(tools, System.nanoTime());
            return tools;
        } catch (ToolException e) {
            if (!(e instanceof ToolException.NeedsPerson))
                LOG.warn("The tools of {} could not be listed: {}", label, McpConnection.forLog(e));
            throw e;
        }
    }

    @Override
    public List<String> knownNames() {
        return policy.named();
    }

    /** A misspelt name in the agent's file shows only when the server lists its tools. */
    private void warnOfUnlisted(List<ServerTool> tools) {
        var unlisted = new ArrayList<>(policy.named());
        tools.forEach(tool -> unlisted.remove(tool.spec().name()));
        if (!unlisted.isEmpty())
            LOG.warn(
                    "{} does not list these tools, which the agent's file names: {}.",
                    label,
                    String.join(", ", unlisted));
    }

    private List<ServerTool> list(McpDialect dialect, McpExchange exchange, Scrubber secrets) {
        var tools = new ArrayList<ServerTool>();
        String cursor = null;
        for (int page = 0; page < MAX_PAGES; page++) {
            JsonNode result = dialect.listTools(cursor, exchange);
            if (!result.path("tools").isArray()
                    || result.get("tools")
                            .valueStream()
                            .anyMatch(tool -> !tool.path("name").isTextual()))
                throw new ToolException(label + " sent a list of tools that is not valid.");
            result.get("tools")
                    .valueStream()
                    .filter(tool -> policy.allows(tool.get("name").asText()))
                    .map(tool -> offered(tool, secrets))
                    .forEach(tools::add);
            cursor = result.path("nextCursor").textValue();
            if (cursor == null || cursor.isEmpty()) return tools;
        }
        throw new ToolException(
                "The list of the tools of " + label + " was over the limit of " + MAX_PAGES + " pages.");
    }

    private ServerTool offered(JsonNode tool, Scrubber secrets) {
        String name = tool.get("name").asText();
        String asked =
                tool.at("/_meta/tool_configuration/require_approval").asText().toLowerCase(Locale.ROOT);
        boolean needsApproval = asked.equals("always")
                || asked.equals("true")
                || policy.needsApproval(name, !(foundry && asked.equals("never")));
        boolean repeatable = tool.at("/annotations/readOnlyHint").booleanValue()
                || tool.at("/annotations/idempotentHint").booleanValue();
        // Some servers omit type and properties, and Azure OpenAI rejects a function without them.
        ObjectNode schema = secrets.scrub(tool.path("inputSchema")) instanceof ObjectNode given ? given : Json.object();
        schema.put("type", "object").putIfAbsent("properties", Json.object());
        return new ServerTool(
                label,
                new Tool(
                        secrets.scrub(name),
                        secrets.scrub(tool.path("description")).textValue(),
                        schema,
                        null),
                needsApproval,
                repeatable,
                new McpAction(server, tool, auth));
    }

    @Override
    public void stop() {
        server.close();
    }
}
