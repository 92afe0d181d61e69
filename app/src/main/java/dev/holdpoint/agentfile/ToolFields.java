package dev.holdpoint.agentfile;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Secret;
import dev.holdpoint.config.Setting;
import dev.holdpoint.tools.ToolAuth;
import dev.holdpoint.tools.ToolPolicy;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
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

/** Reads the fields that several types of tool have. {@code ${NAME}} in them is taken from the server's environment. */
record ToolFields(Environment environment, Tokens tokens) {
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
    private static final Logger LOG = LoggerFactory.getLogger(ToolFields.class);
    private static final int DEFAULT_TIMEOUT_SECONDS = 60;

    /** The secrets to scrub: the auth header's value, and environment values used in a header, the URL's query or a command. */
    List<String> secretsIn(Entry tool) {
        Optional<Entry> signIn =
                tool.find("auth").filter(auth -> !auth.isText()).flatMap(auth -> auth.find("value"));
        Stream<String> templates = Stream.concat(
                Stream.concat(
                                signIn.stream(),
                                tool.find("headers").stream().flatMap(headers -> headers.members().values().stream()))
                        .map(Entry::text),
                tool.find("server_url").map(url -> url.text().replaceFirst("^[^?]*", "")).stream());
        return Stream.of(
                        signIn.map(this::value).stream(),
                        templates.flatMap(this::variablesIn),
                        new CommandFields(this).secretsIn(tool).stream())
                .flatMap(secrets -> secrets)
                .toList();
    }

    /** The values that the template takes from the environment. */
    Stream<String> variablesIn(String template) {
        return VARIABLE.matcher(template).results().flatMap(found -> environment.variable(found.group(1)).stream());
    }

    /** Reads the tool policy. If the tools' names are {@code known} in advance, any other name is an error. */
    static ToolPolicy policy(Entry tool, Optional<List<String>> known) {
        if (tool.hasBlank("allowed_tools"))
            LOG.warn(
                    "{}",
                    tool.describe("has allowed_tools with no value, so every tool is offered. For none, write []."));
        Function<Entry, Set<String>> names = list -> (list.isText() || list.isList()
                        ? list
                        : list.only(List.of("tool_names")).get("tool_names"))
                .items().stream()
                        .map(item -> {
                            if (known.isPresent() && !known.get().contains(item.text()))
                                throw item.unknown("operation", item.text(), known.get());
                            if (known.isEmpty() && item.text().contains(","))
                                LOG.warn("{}", item.describe("is read as one name. Write a list as [a, b]."));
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

    ToolAuth auth(Entry tool, boolean mayActForUser) {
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

    String plainName(Entry entry) {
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
