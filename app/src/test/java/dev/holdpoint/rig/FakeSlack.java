package dev.holdpoint.rig;

import static dev.holdpoint.rig.BlockKit.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.net.URLEncoder;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Slack's Web API on loopback, and the signed requests that Slack sends when somebody clicks. */
public final class FakeSlack implements AutoCloseable {
    public static final String TOKEN = "xoxb-token-of-the-bot";
    public static final String SIGNING_SECRET = "secret-for-signing";
    public static final String WORKSPACE = "T0OURS";
    private static final Map<String, String> CHANNELS = Map.of("#approvals", "C0APPROVALS", "#finance", "C0FINANCE");

    private final Map<String, ObjectNode> messages = new LinkedHashMap<>();
    private final List<JsonNode> whispers = new CopyOnWriteArrayList<>();
    private final List<JsonNode> views = new CopyOnWriteArrayList<>();
    private final List<String> refusals = new CopyOnWriteArrayList<>();
    private final Set<String> triggers = ConcurrentHashMap.newKeySet();
    private final Loopback server = new Loopback(this::serve);
    private volatile String failure;
    private volatile int maxBlocksLength = 13_000;
    private int posted;

    /** Points the rig's next servers here. */
    public FakeSlack configure(Rig rig, String users) {
        rig.set("HOLDPOINT_SLACK_API_URL", server.url() + "/api")
                .set("HOLDPOINT_SLACK_TOKEN", TOKEN)
                .set("HOLDPOINT_SLACK_SIGNING_SECRET", SIGNING_SECRET)
                .set("HOLDPOINT_SLACK_WORKSPACE", WORKSPACE)
                .set("HOLDPOINT_SLACK_CHANNEL", "#approvals")
                .set("HOLDPOINT_SLACK_USERS", users)
                .set("HOLDPOINT_PUBLIC_URL", "https://holdpoint.example");
        return this;
    }

    /** Every call fails with this error, until it is set to null. */
    public void failWith(String error) {
        failure = error;
    }

    public void limitBlocksTo(int length) {
        maxBlocksLength = length;
    }

    /** The messages as they now stand, oldest first. */
    public synchronized List<JsonNode> messages() {
        return List.copyOf(messages.values());
    }

    public synchronized void delete(JsonNode message) {
        messages.remove(message.get("ts").asText());
    }

    public List<String> refusals() {
        return List.copyOf(refusals);
    }

    /** Waits for a message that shows these words. */
    public JsonNode message(String words) {
        return Wait.until(
                        () -> messages().stream()
                                .filter(message -> textOf(message).contains(words))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    /** Waits for the next message that only this member sees, and returns its text. */
    public String whisperTo(String member) {
        JsonNode whisper = Wait.until(
                        () -> whispers.stream()
                                .filter(each -> each.get("user").asText().equals(member))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
        whispers.remove(whisper);
        return textOf(whisper);
    }

    /** Waits for the next modal. */
    public JsonNode view() {
        Wait.until(() -> !views.isEmpty());
        return views.removeFirst();
    }

    public static String textOf(JsonNode message) {
        return message.get("blocks")
                .valueStream()
                .map(block -> block.at("/text/text").asText())
                .collect(Collectors.joining("\n"));
    }

    public static List<String> labelsOf(JsonNode message) {
        return buttonsOf(message)
                .map(button -> button.at("/text/text").asText())
                .toList();
    }

    private static Stream<JsonNode> buttonsOf(JsonNode message) {
        return message.get("blocks")
                .valueStream()
                .flatMap(block -> block.path("elements").valueStream());
    }

    /** The payload of a member's click on the button with this label. */
    public ObjectNode click(String member, JsonNode message, String label) {
        String trigger = UUID.randomUUID().toString();
        triggers.add(trigger);
        ObjectNode payload = interaction("block_actions", member)
                .put("trigger_id", trigger)
                .put("response_url", server.url() + "/unused");
        payload.putObject("channel").set("id", message.get("channel"));
        payload.putArray("actions")
                .add(buttonsOf(message)
                        .filter(button -> button.at("/text/text").asText().equals(label))
                        .findFirst()
                        .orElseThrow());
        return payload.set("message", message);
    }

    /** The payload of a modal that was sent with these entries, by their labels. */
    public static ObjectNode submission(String member, JsonNode view, Map<String, String> entries) {
        ObjectNode sent = view.deepCopy();
        for (JsonNode block : view.get("blocks")) {
            if (!block.has("element")) continue;
            JsonNode element = block.get("element");
            String entry = entries.get(block.at("/label/text").asText());
            ObjectNode state = sent.withObject(
                            "/state/values/" + block.get("block_id").asText())
                    .putObject(element.get("action_id").asText());
            if (element.has("options"))
                state.set(
                        "selected_option",
                        element.get("options")
                                .valueStream()
                                .filter(option ->
                                        option.at("/text/text").asText().equals(entry))
                                .findFirst()
                                .orElse(null));
            else state.put("value", entry);
        }
        return interaction("view_submission", member).set("view", sent);
    }

    private static ObjectNode interaction(String type, String member) {
        ObjectNode payload = Json.object().put("type", type);
        payload.putObject("team").put("id", WORKSPACE);
        payload.putObject("user")
                .put("id", member)
                .put("team_id", WORKSPACE)
                .put("username", member.toLowerCase(Locale.ROOT));
        return payload;
    }

    public static Reply send(Api to, JsonNode payload) {
        String body = formOf(payload);
        String now = Long.toString(Instant.now().getEpochSecond());
        return send(to, body, now, sign(SIGNING_SECRET, now, body));
    }

    public static Reply send(Api to, String body, String timestamp, String signature) {
        return to.with("Content-Type", "application/x-www-form-urlencoded")
                .with("X-Slack-Request-Timestamp", timestamp)
                .with("X-Slack-Signature", signature)
                .send("POST", "/slack/interactions", body);
    }

    public static String formOf(JsonNode payload) {
        return "payload=" + URLEncoder.encode(Json.text(payload), UTF_8);
    }

    public static String sign(String secret, String timestamp, String body) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA256"));
            return "v0=" + HexFormat.of().formatHex(mac.doFinal(("v0:" + timestamp + ":" + body).getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    private void serve(HttpExchange exchange) throws IOException {
        JsonNode arguments = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .orElseThrow();
        ObjectNode reply;
        try {
            String failing = failure;
            require(failing == null, failing);
            String authorization = exchange.getRequestHeaders().getFirst("Authorization");
            require(authorization != null, "not_authed");
            require(authorization.equals("Bearer " + TOKEN), "invalid_auth");
            require(
                    "application/json; charset=utf-8"
                            .equals(exchange.getRequestHeaders().getFirst("Content-Type")),
                    "invalid_post_type");
            reply = call(exchange.getRequestURI().getPath(), (ObjectNode) arguments)
                    .put("ok", true);
        } catch (BlockKit.Refusal refusal) {
            refusals.add(refusal.getMessage());
            reply = Json.object().put("ok", false).put("error", refusal.getMessage());
        }
        exchange.sendResponseHeaders(reply.path("error").asText().equals("service_unavailable") ? 503 : 200, 0);
        exchange.getResponseBody().write(Json.bytes(reply));
        exchange.close();
    }

    private synchronized ObjectNode call(String path, ObjectNode arguments) {
        if (path.equals("/api/views.open")) {
            require(triggers.remove(arguments.path("trigger_id").asText()), "exchanged_trigger_id");
            BlockKit.checkView(arguments.path("view"));
            views.add(arguments.get("view"));
            return Json.object();
        }
        String named = arguments.path("channel").asText();
        String channel = path.equals("/api/chat.update") ? named : CHANNELS.getOrDefault(named, named);
        require(CHANNELS.containsValue(channel), "channel_not_found");
        require(arguments.path("text").asText().length() <= 4_000, "msg_too_long");
        BlockKit.check(arguments.path("blocks"), 50);
        require(arguments.get("blocks").toString().length() <= maxBlocksLength, "msg_blocks_too_long");
        switch (path) {
            case "/api/chat.postEphemeral" -> whispers.add(arguments);
            case "/api/chat.postMessage" -> {
                require(
                        !arguments.has("thread_ts")
                                || messages.containsKey(
                                        arguments.get("thread_ts").asText()),
                        "thread_not_found");
                String ts = "1700000000.%06d".formatted(++posted);
                messages.put(ts, arguments.put("channel", channel).put("ts", ts));
            }
            case "/api/chat.update" -> {
                ObjectNode old = messages.get(arguments.path("ts").asText());
                require(old != null && old.get("channel").asText().equals(channel), "message_not_found");
                messages.put(old.get("ts").asText(), old.deepCopy().setAll(arguments));
            }
            default -> require(false, "unknown_method");
        }
        return Json.object()
                .put("channel", channel)
                .put("ts", arguments.path("ts").asText());
    }

    @Override
    public void close() {
        server.close();
    }
}
