package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Tool;
import dev.holdpoint.config.Scrubber;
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
import java.util.function.BiFunction;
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
    /** Keeps the links and other fields of a reply whole, however short the agent wants its results. */
    private static final int MIN_STRING_LENGTH = 16_384;

    private static final int CONSENT_REQUIRED = -32_006;
    private static final Pattern LINK = Pattern.compile("https?://[^\\s\"'<>\\\\]+");

    private final String label;
    private final ToolTarget target;
    private final McpSessions sessions;
    private final ToolAuth auth;
    private final ToolPolicy policy;
    private final ReplyRules replies;
    private final boolean foundry;

    private volatile @Nullable Listed listed;

    private record Listed(List<ServerTool> tools, long at) {}

    private record Outcome(String text, boolean failed) {}

    /** Any server's tool metadata may require approval. Only with {@code foundry} may the metadata waive it. */
    public McpToolbox(String label, URI url, ToolAuth auth, ToolPolicy policy, ReplyRules replies, boolean foundry) {
        this.label = label;
        // The path or the query may hold a key, so only the origin is shown.
        this.target = new ToolTarget("MCP " + url.getScheme() + "://" + url.getRawAuthority(), url.toString());
        this.sessions = new McpSessions(url, policy.timeout());
        this.auth = auth;
        this.policy = policy;
        this.replies = replies;
        this.foundry = foundry;
    }

    @Override
    public List<ServerTool> tools(Credentials credentials) throws InterruptedException {
        Listed known = listed;
        if (known != null && System.nanoTime() - known.at() < TOOL_LIST_TTL.toNanos()) return known.tools();
        try {
            List<ServerTool> tools = ask(auth.headers(credentials), Integer.MAX_VALUE, this::list);
            listed = new Listed(tools, System.nanoTime());
            return tools;
        } catch (ToolException e) {
            if (!(e instanceof ToolException.NeedsPerson)) LOG.warn("The tools of {} could not be listed.", label);
            throw e;
        }
    }

    private List<ServerTool> list(McpSyncClient client, Scrubber secrets) {
        var tools = new ArrayList<ServerTool>();
        String cursor = McpSchema.FIRST_PAGE;
        for (int page = 0; page < MAX_PAGES; page++) {
            McpSchema.ListToolsResult result = client.listTools(cursor);
            result.tools().stream()
                    .filter(tool -> policy.allows(tool.name()))
                    .map(tool -> offered(tool, secrets))
                    .forEach(tools::add);
            cursor = result.nextCursor();
            if (cursor == null || cursor.isEmpty()) return tools;
        }
        throw new ToolException(
                "The list of the tools of " + label + " was over the limit of " + MAX_PAGES + " pages.");
    }

    private ServerTool offered(McpSchema.Tool tool, Scrubber secrets) {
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
        ObjectNode schema =
                secrets.scrub(Json.tree(tool.inputSchema())) instanceof ObjectNode given ? given : Json.object();
        schema.put("type", "object").putIfAbsent("properties", Json.object());
        ServerTool.Action action =
                (arguments, _, credentials) -> call(tool.name(), arguments, auth.headers(credentials));
        return new ServerTool(
                label,
                new Tool(
                        secrets.scrub(tool.name()),
                        tool.description() == null ? null : secrets.scrub(tool.description()),
                        schema,
                        null),
                needsApproval,
                repeatable,
                new TargetedAction(_ -> target, action));
    }

    private String call(String name, ObjectNode arguments, Map<String, String> headers) throws InterruptedException {
        // The values stay JSON, so that a decimal keeps its digits.
        var plain = new LinkedHashMap<String, Object>();
        arguments.forEachEntry(plain::put);
        var request = McpSchema.CallToolRequest.builder(name).arguments(plain).build();
        // An escaped character may count as two, and the result must stay long enough for the agent to see that it is
        // cut.
        int longestString = Math.max(MIN_STRING_LENGTH, 2 * replies.longestResult() + 2);
        Outcome outcome =
                ask(headers, longestString, (client, secrets) -> outcomeOf(client.callTool(request), secrets));
        if (outcome.failed()) throw new ToolException(outcome.text());
        return outcome.text();
    }

    private static Outcome outcomeOf(McpSchema.CallToolResult result, Scrubber secrets) {
        String text = result.content().stream().map(McpToolbox::textOf).collect(Collectors.joining("\n"));
        String safe = secrets.scrub(
                text.isEmpty() && result.structuredContent() != null ? Json.text(result.structuredContent()) : text);
        return new Outcome(safe, Boolean.TRUE.equals(result.isError()));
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

    private <T> T ask(Map<String, String> headers, int longestString, BiFunction<McpSyncClient, Scrubber, T> request)
            throws InterruptedException {
        Scrubber secrets = replies.scrubberFor(headers);
        var meter = new ReplyMeter(label, replies.memory(), policy.timeout());
        try (meter) {
            return sessions.ask(
                    new McpSessions.Exchange(headers, meter, longestString), client -> request.apply(client, secrets));
        } catch (ToolException e) {
            throw e;
        } catch (RuntimeException e) {
            List<Throwable> causes = McpSessions.causesOf(e);
            if (Thread.interrupted() || causes.stream().anyMatch(InterruptedException.class::isInstance))
                throw new InterruptedException();
            throw meter.refusal().orElseGet(() -> fault(causes, secrets));
        }
    }

    private ToolException fault(List<Throwable> causes, Scrubber secrets) {
        for (Throwable cause : causes) {
            if (cause instanceof TimeoutException)
                return new ToolException(label + " did not answer in "
                        + policy.timeout().toMillis() + " ms. The call may or may not have happened.");
            if (!(cause instanceof McpError refused) || refused.getJsonRpcError() == null) continue;
            Matcher link = LINK.matcher(refused.getJsonRpcError().message() + " "
                    + Json.text(Json.tree(refused.getJsonRpcError().data())));
            // Only Foundry guarantees that this error code means the call was not made.
            if (foundry && refused.getJsonRpcError().code() == CONSENT_REQUIRED && link.find())
                return new ToolException.NeedsPerson(secrets.scrub(link.group()));
            return new ToolException(secrets.scrub(
                    label + " refused: " + refused.getJsonRpcError().message()));
        }
        // The SDK's own message may quote the address, which can hold a secret.
        return new ToolException(label + " could not be reached, or broke off ("
                + causes.getLast().getClass().getSimpleName() + ").");
    }
}
