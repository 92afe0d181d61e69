package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.BoundedReplies;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.toolagent.ToolException;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;

/** Entra's on-behalf-of flow: exchanges a user's token for a token with one tool's scope, and caches that in memory. */
final class OnBehalfOfTokens {
    static final int MAX_CACHED = 1_000;
    static final Duration RENEW_AHEAD = Duration.ofMinutes(5);

    private static final Duration TIMEOUT = Duration.ofSeconds(20);
    private static final int MAX_REPLY_MB = 1;

    private final HttpClient client = HttpClients.builder().build();
    private final URI tokenUrl;
    private final String formPrefix;
    private final Scrubber secrets;
    private final InstantSource clock;
    /** Keyed by a digest of the user's token, so that the token itself is not kept. Least recently used first. */
    private final LinkedHashMap<String, Cached> cache = new LinkedHashMap<>(16, 0.75f, true);

    private record Cached(Secret token, Instant renewAt) {}

    OnBehalfOfTokens(URI tokenUrl, String clientId, Secret clientSecret, String scope, InstantSource clock) {
        this.tokenUrl = tokenUrl;
        this.clock = clock;
        this.secrets = Scrubber.NONE.and(clientSecret);
        this.formPrefix = "requested_token_use=on_behalf_of"
                + field("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer")
                + field("client_id", clientId)
                + field("client_secret", clientSecret.reveal())
                + field("scope", scope);
    }

    /** A token whose reply has no {@code expires_in} is used once. */
    String forUser(String userToken) throws InterruptedException {
        String key = Digests.of(userToken);
        Instant now = clock.instant();
        synchronized (cache) {
            Cached cached = cache.get(key);
            if (cached != null && now.isBefore(cached.renewAt()))
                return cached.token().reveal();
        }
        JsonNode reply = exchange(userToken);
        String token = reply.path("access_token").asText();
        Instant expiry = now.plusSeconds(reply.path("expires_in").asInt());
        synchronized (cache) {
            cache.put(key, new Cached(new Secret(token), expiry.minus(RENEW_AHEAD)));
            if (cache.size() > MAX_CACHED) cache.pollFirstEntry();
        }
        return token;
    }

    private JsonNode exchange(String userToken) throws InterruptedException {
        HttpRequest request = Proxies.request(tokenUrl)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(formPrefix + field("assertion", userToken)))
                .build();
        try {
            String body =
                    BoundedReplies.send(client, request, MAX_REPLY_MB, TIMEOUT).body();
            JsonNode reply = Json.parse(body).orElseGet(Json::object);
            if (reply.hasNonNull("access_token")) return reply;
            throw new ToolException("Entra would not let the tool act for the user ("
                    + Text.shorten(
                            secrets.and(new Secret(userToken))
                                    .scrub(reply.path("error").asText()),
                            40) + ").");
        } catch (IOException e) {
            throw new ToolException("Entra could not be reached (" + BoundedReplies.describe(e) + ").");
        }
    }

    private static String field(String name, String value) {
        return "&" + name + "=" + URLEncoder.encode(value, UTF_8);
    }
}
