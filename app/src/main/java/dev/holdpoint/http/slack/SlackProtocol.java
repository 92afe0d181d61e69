package dev.holdpoint.http.slack;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.channels.SlackReplies;
import dev.holdpoint.config.ChatSettings;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Trace;
import java.io.IOException;
import java.net.URLDecoder;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The route that Slack sends clicks to. Slack's signature takes the place of a sign-in. */
public final class SlackProtocol implements Protocol {
    private static final String FIELD = "payload=";

    private final Signatures signatures;
    private final Interactions interactions;

    public SlackProtocol(
            EngineApi services, ChatSettings.Slack settings, SignIn signIn, SlackReplies replies, InstantSource clock) {
        this.signatures = new Signatures(settings.signingSecret(), clock);
        this.interactions =
                new Interactions(services.questions(), new Members(settings, signIn, new IssuerNames()), replies);
    }

    @Override
    public List<Route> routes() {

        return List.of(Route.post("/slack/interactions", this::interact).openToAll());
    }

    private void interact(RequestContext request) throws IOException {
        byte[] body = request.signedBody();
        signatures.verify(
                request.header("X-Slack-Request-Timestamp").orElse(""),
                request.header("X-Slack-Signature").orElse(""),
                body);
        Optional<ObjectNode> reply =
                payloadOf(body).flatMap(payload -> interactions.handle(payload, new Trace(request.requestId(), null)));
        if (reply.isPresent()) request.reply(reply.get());
        else request.reply(200, "text/plain", new byte[0]);
    }

    /** Empty if the form has no payload, as when Slack checks the address. */
    private static Optional<JsonNode> payloadOf(byte[] form) {
        try {
            return Stream.of(new String(form, UTF_8).split("&", -1))
                    .filter(field -> field.startsWith(FIELD))
                    .findFirst()
                    .map(field -> Json.parse(URLDecoder.decode(field.substring(FIELD.length()), UTF_8))
                            .orElseThrow(IllegalArgumentException::new));
        } catch (IllegalArgumentException e) {
            throw RequestException.invalid("payload", "payload must be form-encoded JSON.");
        }
    }
}
