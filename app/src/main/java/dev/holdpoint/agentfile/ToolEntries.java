package dev.holdpoint.agentfile;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.Secret;
import dev.holdpoint.config.Setting;
import dev.holdpoint.search.Libraries;
import dev.holdpoint.toolagent.FileSearch;
import dev.holdpoint.toolagent.Toolbox;
import dev.holdpoint.tools.McpToolbox;
import dev.holdpoint.tools.OpenApiToolbox;
import dev.holdpoint.tools.Operation;
import dev.holdpoint.tools.ReplyRules;
import dev.holdpoint.tools.ToolAuth;
import dev.holdpoint.tools.ToolPolicy;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the entries under {@code tools}. {@code ${NAME}} in them is taken from the server's environment. */
record ToolEntries(Environment environment, Tokens tokens, Libraries libraries, Pool replyMemory) {
    private static final List<String> POLICY = List.of("type", "allowed_tools", "require_approval", "timeout_seconds");

    /** The allowed fields of each tool type. */
    static final Map<String, List<String>> FIELDS = Map.of(
            "mcp",
            with(POLICY, "server_label", "server_url", "headers", "auth"),
            "toolbox",
            with(POLICY, "name", "version"),
            "openapi",
            with(POLICY, "name", "spec", "base_url", "headers", "auth"),
            "file_search",
            List.of("type", "name", "description", "sources", "base_url"),
            "agent",
            List.of("type", "name", "description"));

    private static final Map<String, List<String>> AUTH_FIELDS = Map.of(
            "none",
            List.of("type"),
            "anonymous",
            List.of("type"),
            "header",
            List.of("type", "name", "value"),
            "managed_identity",
            List.of("type", "audience"),
            "on_behalf_of",
            List.of("type", "audience", "client_id", "client_secret", "tenant_id", "token_url"));
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+)(?::-([^}]*))?}");
    private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z0-9][\\w.-]*");
    private static final Logger LOG = LoggerFactory.getLogger(ToolEntries.class);
    private static final int MAX_TOOLS = 128;
    private static final int DEFAULT_TIMEOUT_SECONDS = 60;

    private static List<String> with(List<String> shared, String... own) {
        return Stream.concat(shared.stream(), Stream.of(own)).toList();
    }

    /** Returns the tool's type, after checking that the entry has only that type's fields. */
    static String typeOf(Entry tool) {
        String type = tool.get("type").choice("tool type", FIELDS.keySet());
        tool.only(requireNonNull(FIELDS.get(type)));
        return type;
    }

    String labelOf(Entry tool) {
        return switch (typeOf(tool)) {
            case "mcp" -> plainName(tool.get("server_label"));
            case "openapi" ->
                tool.find("name")
                        .map(this::plainName)
                        .orElseGet(
                                () -> String.valueOf(tool.get("spec").sibling().getFileName())
                                        .replaceFirst("\\.\\w+$", ""));
            case "file_search" -> tool.find("name").map(this::plainName).orElse("file_search");
            default -> plainName(tool.get("name"));
        };
    }

    /** Builds the toolbox for an entry of any type except {@code agent}. */
    Toolbox toolbox(Entry tool, int longestResult) {
        return typeOf(tool).equals("file_search")
                ? fileSearch(tool)
                : remote(tool, new ReplyRules(replyMemory, longestResult, Scrubber.NONE.andPossible(secretsIn(tool))));
    }

    private Toolbox fileSearch(Entry tool) {
        List<URI> sources =
                tool.get("sources").items().stream().map(this::source).toList();
        if (sources.isEmpty()) throw tool.get("sources").wrong("must name a folder, a file or a site.");
        Optional<String> baseUrl = tool.find("base_url")
                .map(given -> DocsSettings.baseUrl(value(given))
                        .orElseThrow(() -> given.wrong("must start with http:// or https://.")));
        return new FileSearch(
                labelOf(tool),
                tool.find("description")
                        .map(Entry::text)
                        .orElse("Searches the documents, and returns passages to cite."),
                libraries.of(sources, baseUrl));
    }

    private URI source(Entry entry) {
        if (value(entry).matches("(?i)https?://.*")) return url(entry);
        Path path = entry.resolve(value(entry)).toAbsolutePath().normalize();
        if (!Files.exists(path)) throw entry.wrong("names " + path + ", which does not exist.");
        return path.toUri();
    }

    /** The secrets to scrub: the auth header's value, and environment values used in a header or the URL's query. */
    private List<String> secretsIn(Entry tool) {
        Optional<Entry> signIn =
                tool.find("auth").filter(auth -> !auth.isText()).flatMap(auth -> auth.find("value"));
        Stream<String> templates = Stream.concat(
                Stream.concat(
                                signIn.stream(),
                                tool.find("headers").stream().flatMap(headers -> headers.members().values().stream()))
                        .map(Entry::text),
                tool.find("server_url").map(url -> url.text().replaceFirst("^[^?]*", "")).stream());
        return Stream.concat(
                        signIn.map(this::value).stream(),
                        templates
                                .flatMap(template -> VARIABLE.matcher(template).results())
                                .flatMap(found -> environment.variable(found.group(1)).stream()))
                .toList();
    }

    private Toolbox remote(Entry tool, ReplyRules replies) {
        return switch (typeOf(tool)) {
            case "mcp" ->
                new McpToolbox(
                        labelOf(tool),
                        url(tool.get("server_url")),
                        auth(tool, false),
                        policy(tool, Optional.empty()),
                        replies,
                        false);
            case "toolbox" -> {
                String project = environment
                        .url(Setting.FOUNDRY_PROJECT_ENDPOINT)
                        .orElseThrow(() -> tool.wrong("is a toolbox, so FOUNDRY_PROJECT_ENDPOINT must be set."))
                        .toString()
                        .replaceFirst("/+$", "");
                String version = tool.find("version")
                        .map(given -> "/versions/" + plainName(given))
                        .orElse("");
                yield new McpToolbox(
                        labelOf(tool),
                        URI.create(project + "/toolboxes/" + labelOf(tool) + version + "/mcp?api-version=v1"),
                        ToolAuth.foundry(tokens),
                        policy(tool, Optional.empty()),
                        replies,
                        true);
            }
            default -> openApi(tool, replies);
        };
    }

    private Toolbox openApi(Entry tool, ReplyRules replies) {
        Path file = tool.get("spec").sibling();
        JsonNode document = AgentFile.document(file);
        if (!document.path("openapi").asText().startsWith("3"))
            throw tool.get("spec").wrong("must name an OpenAPI 3 document.");
        var ownHeaders = new ArrayList<>(List.of("Idempotency-Key"));
        tool.find("headers")
                .ifPresent(headers -> ownHeaders.addAll(headers.members().keySet()));
        tool.find("auth")
                .filter(auth -> !auth.isText())
                .flatMap(auth -> auth.find("name"))
                .ifPresent(name -> ownHeaders.add(name.text()));
        List<Operation> operations = Operation.allIn(document).stream()
                .map(operation -> operation.withoutHeaders(ownHeaders))
                .toList();
        if (operations.isEmpty()) throw tool.get("spec").wrong("has no operation that can be called.");
        URI base = url(tool.get("base_url"));
        if (base.getRawQuery() != null || base.getRawFragment() != null)
            throw tool.get("base_url").wrong("must have no query.");
        ToolPolicy policy = policy(
                tool, Optional.of(operations.stream().map(Operation::name).toList()));
        int offered = policy.allowed().map(Set::size).orElse(operations.size());
        if (offered > MAX_TOOLS)
            LOG.warn(
                    "{}",
                    tool.describe("makes " + offered + " tools, and OpenAI takes " + MAX_TOOLS
                            + " at most. Name the ones that the agent needs in allowed_tools."));
        // A path that comes from the environment may hold a key.
        String shown =
                tool.get("base_url").text().contains("${") && base.getRawPath().length() > 1
                        ? base.getScheme() + "://" + base.getRawAuthority() + "/***"
                        : base.toString().replaceFirst("/+$", "");
        return new OpenApiToolbox(labelOf(tool), operations, base, shown, auth(tool, true), policy, replies);
    }

    /** Reads the tool policy. If the tools' names are {@code known} in advance, any other name is an error. */
    private static ToolPolicy policy(Entry tool, Optional<List<String>> known) {
        Function<Entry, Set<String>> names = list -> (list.isText() || list.isList()
                        ? list
                        : list.only(List.of("tool_names")).get("tool_names"))
                .items().stream()
                        .map(item -> {
                            if (known.isPresent() && !known.get().contains(item.text()))
                                throw item.unknown("operation", item.text(), known.get());
                            return item.text();
                        })
                        .collect(Collectors.toSet());
        Optional<Entry> approval = tool.find("require_approval");
        Optional<Entry> lists =
                approval.filter(entry -> !entry.isText()).map(entry -> entry.only(List.of("always", "never")));
        return new ToolPolicy(
                tool.find("allowed_tools").map(names),
                lists.flatMap(entry -> entry.find("always")).map(names).orElse(Set.of()),
                lists.flatMap(entry -> entry.find("never")).map(names).orElse(Set.of()),
                approval.filter(Entry::isText)
                        .map(entry -> entry.choice("value", List.of("always", "never"))
                                .equals("always")),
                Duration.ofMillis((long) (1_000
                        * tool.find("timeout_seconds")
                                .map(entry -> entry.number(0.01, 3_600))
                                .orElse((double) DEFAULT_TIMEOUT_SECONDS))));
    }

    private ToolAuth auth(Entry tool, boolean mayActForUser) {
        var headers = new HashMap<String, String>();
        tool.find("headers")
                .ifPresent(given -> given.members().forEach((name, value) -> headers.putAll(header(name, value))));
        return tool.find("auth")
                .map(auth -> ToolAuth.fixed(headers).and(signIn(auth, mayActForUser)))
                .orElse(ToolAuth.fixed(headers));
    }

    private ToolAuth signIn(Entry auth, boolean mayActForUser) {
        String type = (auth.isText() ? auth : auth.get("type")).choice("auth type", AUTH_FIELDS.keySet());
        if (!auth.isText()) auth.only(requireNonNull(AUTH_FIELDS.get(type)));
        return switch (type) {
            case "header" ->
                ToolAuth.fixed(header(auth.find("name").map(Entry::text).orElse("Authorization"), auth.get("value")));
            case "managed_identity" -> ToolAuth.managedIdentity(tokens, value(auth.get("audience")));
            case "on_behalf_of" -> {
                // MCP sessions are shared between users, so they cannot carry one user's token.
                if (!mayActForUser) throw auth.wrong("cannot be on_behalf_of for an MCP server.");
                if (environment.text(Setting.HOLDPOINT_JWT_ISSUER).isEmpty())
                    throw auth.wrong("needs users who sign in with tokens, so HOLDPOINT_JWT_ISSUER must be set.");
                URI tokenUrl = auth.find("token_url")
                        .map(this::url)
                        .orElseGet(() -> URI.create("https://login.microsoftonline.com/"
                                + plainName(auth.get("tenant_id")) + "/oauth2/v2.0/token"));
                if (!Environment.isProtected(tokenUrl))
                    throw auth.get("token_url").wrong("must start with https://.");
                yield ToolAuth.onBehalfOf(
                        tokenUrl,
                        value(auth.get("client_id")),
                        new Secret(value(auth.get("client_secret"))),
                        value(auth.get("audience")));
            }
            default -> ToolAuth.fixed(Map.of());
        };
    }

    private Map<String, String> header(String name, Entry value) {
        try {
            var _ = HttpRequest.newBuilder().header(name, value(value));
            return Map.of(name, value(value));
        } catch (IllegalArgumentException e) {
            throw value.wrong("is not a header that can be sent.");
        }
    }

    URI url(Entry entry) {
        return Environment.httpUrl(value(entry))
                .orElseThrow(() -> entry.wrong("must start with http:// or https://, and have no user name in it."));
    }

    private String plainName(Entry entry) {
        if (!PLAIN_NAME.matcher(value(entry)).matches())
            throw entry.wrong("must be letters, digits, '.', '-' and '_'.");
        return value(entry);
    }

    String value(Entry entry) {
        return VARIABLE.matcher(entry.text())
                .replaceAll(found -> Matcher.quoteReplacement(environment
                        .variable(found.group(1))
                        .or(() -> Optional.ofNullable(found.group(2)))
                        .orElseThrow(() -> entry.wrong(
                                "needs the environment variable " + found.group(1) + ", which is not set."))));
    }
}
