package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.ChatSettings;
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

/** Calls Slack's Web API. Redirects are not followed, so the token goes to one host. */
public final class SlackApi implements AutoCloseable {
    private static final int MAX_REPLY_MEGABYTES = 1;

    private final String base;
    private final Secret token;
    private final HttpClient client = HttpClients.builder().build();

    public SlackApi(ChatSettings.Slack settings) {
        this.base = settings.api().toString().replaceFirst("/*$", "/");
        this.token = settings.token();
    }

    /** Slack reports most failures with the status 200, so only {@code ok} shows success. */
    JsonNode call(String method, ObjectNode arguments, Duration timeout) throws SlackException, InterruptedException {
        if (!timeout.isPositive()) throw new SlackException(SlackException.NO_ANSWER);
        HttpRequest request = Proxies.request(URI.create(base + method))
                .header("Authorization", "Bearer " + token.reveal())
                .header("Content-Type", "application/json; charset=utf-8")
                .POST(HttpRequest.BodyPublishers.ofByteArray(Json.bytes(arguments)))
                .build();
        BoundedReplies.Reply reply;
        try {
            reply = BoundedReplies.send(client, request, MAX_REPLY_MEGABYTES, timeout);
        } catch (IOException e) {
            throw new SlackException(SlackException.NO_ANSWER);
        }
        JsonNode body = Json.parse(reply.body()).orElseGet(Json::object);
        if (body.path("ok").booleanValue()) return body;
        // The error is logged, and a gateway's could quote the token, so only what looks like a code is kept.
        String error = body.path("error").asText();
        throw new SlackException(error.matches("[a-z0-9_]{1,60}") ? error : "http_" + reply.status());
    }

    @Override
    public void close() {
        client.shutdownNow();
    }
}
