package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.ToolTarget;
import dev.holdpoint.toolagent.Toolbox;
import io.modelcontextprotocol.client.McpSyncClient;
import io.modelcontextprotocol.spec.McpError;
import io.modelcontextprotocol.spec.McpSchema;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The tools of one MCP server, over streamable HTTP. Connects when a turn first needs them, so the server may be down at start-up. */
public final class McpToolbox implements Toolbox {
    private static final Logger LOG = LoggerFactory.getLogger(McpToolbox.class);
    private static final Duration TOOL_LIST_TTL = Duration.ofMinutes(1);

    private static final int MAX_PAGES = 100;

    private static final int CONSENT_REQUIRED = -32_006;
    private static final Pattern LINK = Pattern.compile("https?://[^\\s\"'<>\\\\]+");

    private final String label;
    private final ToolTarget target;
    private final McpSessions sessions;
    private final ToolAuth auth;
    private final ToolPolicy policy;
    private final boolean foundry;

    private volatile @Nullable Listed listed;

    private record Listed(List<ServerTool> tools, long at) {}

    /** Any server's tool metadata may require approval. Only with {@code foundry} may the metadata waive it. */
    public McpToolbox(String label, URI url, ToolAuth auth, ToolPolicy policy, boolean foundry) {
        this.label = label;
        // The path or the query may hold a key, so only the origin is shown.
        this.target = new ToolTarget("MCP " + url.getScheme() + "://" + url.getRawAuthority(), url.toString());
        this.sessions = new McpSessions(url, policy.timeout());
        this.auth = auth;
        this.policy = policy;
        this.foundry = foundry;
    }

    @Override
    public List<ServerTool> tools(Credentials credentials) throws InterruptedException {
        Listed known = listed;
        if (known != null && System.nanoTime() - known.at() < TOOL_LIST_TTL.toNanos()) return known.tools();
        try {
            List<ServerTool> tools = ask(auth.headers(credentials), this::list);
            listed = new Listed(tools, System.nanoTime());
            return tools;
        } catch (ToolException e) {
            if (!(e instanceof ToolException.NeedsPerson)) LOG.warn("The tools of {} could not be listed.", label);
            throw e;
        }
    }

    private List<ServerTool> list(McpSyncClient client) {
        var tools = new ArrayList<ServerTool>();
        String cursor = McpSchema.FIRST_PAGE;
        for (int page = 0; page < MAX_PAGES; page++) {
            McpSchema.ListToolsResult result = client.listTools(cursor);
            result.tools().stream()
                    .filter(tool -> policy.allows(tool.name()))
                    .map(this::offered)
                    .forEach(tools::add);
            cursor = result.nextCursor();
            if (cursor == null || cursor.isEmpty()) break;
        }
        return tools;
    }

    private ServerTool offered(McpSchema.Tool tool) {
        String asked = Json.tree(tool.meta())
                .at("/tool_configuration/require_approval")
                .asText()
                .toLowerCase(Locale.ROOT);
        boolean needsApproval = asked.equals("always")
                || asked.equals("true")
                || policy.needsApproval(tool.name(), !(foundry && asked.equals("never")));
        McpSchema.ToolAnnotations hints = tool.annotations();
        boolean repeatable = hints != null
                && (Boolean.TRUE.equals(hints.readOnlyHint()) || Boolean.TRUE.equals(hints.idempotentHint()));
        // Some servers omit type and properties, and Azure OpenAI rejects a function without them.
        ObjectNode schema = Json.tree(tool.inputSchema()) instanceof ObjectNode given ? given : Json.object();
        schema.put("type", "object").putIfAbsent("properties", Json.object());
        ServerTool.Action action =
                (arguments, _, credentials) -> call(tool.name(), arguments, auth.headers(credentials));
        return new ServerTool(
                label,
                new Tool(tool.name(), tool.description(), schema, null),
                needsApproval,
                repeatable,
                new TargetedAction(_ -> target, action));
    }

    private String call(String name, ObjectNode arguments, Map<String, String> headers) throws InterruptedException {
        // The values stay JSON, so that a decimal keeps its digits.
        var plain = new LinkedHashMap<String, Object>();
        arguments.forEachEntry(plain::put);
        McpSchema.CallToolResult result = ask(
                headers,
                client -> client.callTool(
                        McpSchema.CallToolRequest.builder(name).arguments(plain).build()));
        String text = result.content().stream().map(McpToolbox::textOf).collect(Collectors.joining("\n"));
        String safe = ToolAuth.without(
                headers,
                text.isEmpty() && result.structuredContent() != null ? Json.text(result.structuredContent()) : text);
        if (Boolean.TRUE.equals(result.isError())) throw new ToolException(safe);
        return safe;
    }

    private static String textOf(McpSchema.Content content) {
        return switch (content) {
            case McpSchema.TextContent text -> text.text();
            case McpSchema.EmbeddedResource embedded
            when embedded.resource() instanceof McpSchema.TextResourceContents text -> text.text();
            case McpSchema.ResourceLink link -> link.uri();
            default -> "[Content that is not text was left out.]";
        };
    }

    private <T> T ask(Map<String, String> headers, Function<McpSyncClient, T> request) throws InterruptedException {
        try {
            return sessions.ask(headers, request);
        } catch (RuntimeException e) {
            List<Throwable> causes = McpSessions.causesOf(e);
            if (Thread.interrupted() || causes.stream().anyMatch(InterruptedException.class::isInstance))
                throw new InterruptedException();
            throw fault(causes, headers);
        }
    }

    private ToolException fault(List<Throwable> causes, Map<String, String> headers) {
        for (Throwable cause : causes) {
            if (cause instanceof TimeoutException)
                return new ToolException(label + " did not answer in "
                        + policy.timeout().toMillis() + " ms. The call may or may not have happened.");
            if (!(cause instanceof McpError refused) || refused.getJsonRpcError() == null) continue;
            Matcher link = LINK.matcher(refused.getJsonRpcError().message() + " "
                    + Json.text(Json.tree(refused.getJsonRpcError().data())));
            // Only Foundry guarantees that this error code means the call was not made.
            if (foundry && refused.getJsonRpcError().code() == CONSENT_REQUIRED && link.find())
                return new ToolException.NeedsPerson(ToolAuth.without(headers, link.group()));
            return new ToolException(ToolAuth.without(
                    headers, label + " refused: " + refused.getJsonRpcError().message()));
        }
        // The SDK's own message may quote the address, which can hold a secret.
        return new ToolException(label + " could not be reached, or broke off ("
                + causes.getLast().getClass().getSimpleName() + ").");
    }
}
