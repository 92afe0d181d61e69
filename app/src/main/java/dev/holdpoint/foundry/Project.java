package dev.holdpoint.foundry;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.BoundedReplies;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A client for one Foundry project's agents API. */
public final class Project {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final int MAX_REPLY_MB = 16;
    private static final int MAX_QUOTE_LENGTH = 500;

    private final String endpoint;
    private final Supplier<String> token;
    private final HttpClient client =
            HttpClients.builder().connectTimeout(Duration.ofSeconds(10)).build();

    /** {@code path} follows {@code /agents/}. */
    record Request(
            String method,
            String path,
            RegistrationKind.Api api,
            @Nullable ObjectNode body) {}

    record Reply(int status, JsonNode body, String said) {
        String code() {
            return body.path("error").path("code").asText();
        }
    }

    public Project(String endpoint, Supplier<String> token) {
        this.endpoint = endpoint.replaceFirst("/+$", "");
        this.token = token;
    }

    String urlOf(Request request) {
        return endpoint + "/agents/" + request.path() + (request.path().contains("?") ? "&" : "?") + "api-version="
                + request.api().version();
    }

    Reply send(Request request) throws InterruptedException {
        String bearer = token.get();
        HttpRequest.Builder builder = Proxies.request(URI.create(urlOf(request)))
                .header("Authorization", "Bearer " + bearer)
                .header("Content-Type", "application/json")
                .method(
                        request.method(),
                        request.body() == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(Json.bytes(request.body())));
        request.api().feature().ifPresent(feature -> builder.header("Foundry-Features", feature));
        try {
            BoundedReplies.Reply response = BoundedReplies.send(client, builder.build(), MAX_REPLY_MB, TIMEOUT);
            JsonNode body = Json.parse(response.body())
                    .map(Scrubber.NONE.and(new Secret(bearer))::scrub)
                    .orElseGet(Json::object);
            return new Reply(
                    response.status(),
                    body,
                    Text.shorten(
                            body.path("error").path("message").asText().replaceAll("\\p{Cntrl}+", " "),
                            MAX_QUOTE_LENGTH));
        } catch (IOException e) {
            throw new FoundryException("Foundry did not answer at " + endpoint + " (" + BoundedReplies.describe(e)
                    + "). Check --project, and that this machine can reach it.");
        }
    }
}
