package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Text;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.toolagent.ToolException;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** How a tool's requests sign in. */
@FunctionalInterface
public interface ToolAuth {
    Map<String, String> headers(Credentials credentials) throws InterruptedException;

    static ToolAuth fixed(Map<String, String> headers) {
        return _ -> headers;
    }

    static ToolAuth managedIdentity(Tokens tokens, String audience) {
        return _ -> {
            try {
                return bearer(tokens.bearer(scopeOf(audience)));
            } catch (Tokens.SignInException e) {
                throw new ToolException(String.valueOf(e.getMessage()));
            }
        };
    }

    /** What a Foundry toolbox asks for. */
    static ToolAuth foundry(Tokens tokens) {
        return managedIdentity(tokens, Tokens.FOUNDRY_SCOPE)
                .and(fixed(Map.of("Foundry-Features", "Toolboxes=V1Preview")))
                .and(credentials -> credentials
                        .foundryCall()
                        .map(id -> Map.of("x-agent-foundry-call-id", id))
                        .orElse(Map.of()));
    }

    /** Entra's on-behalf-of flow: the user's token is exchanged, at each call, for one to the tool's audience. */
    static ToolAuth onBehalfOf(URI tokenUrl, String clientId, Secret clientSecret, String audience) {
        HttpClient client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
        return credentials -> {
            String form = Map.of(
                            "grant_type",
                            "urn:ietf:params:oauth:grant-type:jwt-bearer",
                            "requested_token_use",
                            "on_behalf_of",
                            "client_id",
                            clientId,
                            "client_secret",
                            clientSecret.reveal(),
                            "scope",
                            scopeOf(audience),
                            "assertion",
                            credentials.userToken().orElseThrow(() -> new ToolException.NeedsPerson("")))
                    .entrySet()
                    .stream()
                    .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                    .collect(Collectors.joining("&"));
            HttpRequest request = Proxies.request(tokenUrl)
                    .timeout(Duration.ofSeconds(20))
                    .header("Content-Type", "application/x-www-form-urlencoded")
                    .POST(HttpRequest.BodyPublishers.ofString(form))
                    .build();
            try {
                JsonNode reply = Json.parse(client.send(request, HttpResponse.BodyHandlers.ofString())
                                .body())
                        .orElseGet(Json::object);
                if (reply.hasNonNull("access_token"))
                    return bearer(reply.get("access_token").asText());
                throw new ToolException("Entra would not let the tool act for the user ("
                        + Text.shorten(reply.path("error").asText(), 40) + ").");
            } catch (IOException e) {
                throw new ToolException("Entra could not be reached.");
            }
        };
    }

    default ToolAuth and(ToolAuth more) {
        return credentials -> {
            var all = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
            all.putAll(headers(credentials));
            all.putAll(more.headers(credentials));
            return all;
        };
    }

    /** Like {@link Scrubbed}, for the tokens of one request. */
    static String without(Map<String, String> headers, String text) {
        return Scrubbed.without(
                headers.entrySet().stream()
                        .filter(header -> header.getKey().matches("(?i).*(auth|key|token|secret|cookie|password).*"))
                        .map(header -> header.getValue().replaceFirst("(?i)^(bearer|basic|token) +", ""))
                        .toList(),
                text);
    }

    private static String scopeOf(String audience) {
        return audience.endsWith("/.default") ? audience : audience.replaceFirst("/$", "") + "/.default";
    }

    private static Map<String, String> bearer(String token) {
        return Map.of("Authorization", "Bearer " + token);
    }
}
