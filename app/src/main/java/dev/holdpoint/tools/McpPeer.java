package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/** JSON-RPC with one process of an MCP server, a message to a line. No request is ever sent twice. */
final class McpPeer {
    private static final Logger LOG = LoggerFactory.getLogger(McpPeer.class);
    private static final int PIECE = 16 << 10;
    private static final Duration AFTER_CANCEL = Duration.ofMinutes(10);

    private final String label;
    private final ChildProcess process;
    private final Supplier<ReplyMeter> meters;
    /** When each cancelled call stops counting as under way, by {@link System#nanoTime}. A server need not confirm a cancel. */
    private final Map<String, Long> cancelled = new ConcurrentHashMap<>();

    private final AtomicLong ids = new AtomicLong();
    private final Map<String, Pending> pending = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable String> ended = new AtomicReference<>();

    /** {@code asker} is set for a call that the server may ask about. */
    private record Pending(MonoSink<ObjectNode> reply, int longestString, McpExchange.@Nullable Asker asker) {}

    private McpPeer(String label, ChildProcess process, Supplier<ReplyMeter> meters) {
        this.label = label;
        this.process = process;
        this.meters = meters;
    }

    static McpPeer start(String label, McpCommand command, ReplyRules replies, Duration timeout) {
        ChildProcess process = ChildProcess.start(label, command, replies.secrets());
        var peer = new McpPeer(label, process, () -> new ReplyMeter(label, replies.memory(), timeout));
        process.read(
                peer::readAll,
                status -> peer.end(
                        label + " ended with the exit status " + status + ". A call may or may not have happened."));
        return peer;
    }

    boolean isAlive() {
        return ended.get() == null && process.isAlive();
    }

    /** Emits the whole response, be it a result or an error. Cancelling tells the server. */
    Mono<ObjectNode> request(String method, JsonNode params, int longestString, McpExchange.@Nullable Asker asker) {
        return Mono.create(reply -> {
            long id = ids.incrementAndGet();
            String key = Long.toString(id);
            pending.put(key, new Pending(reply, longestString, asker));
            process.send(Json.bytes(message(method, params).put("id", id)));
            reply.onCancel(() -> {
                if (pending.remove(key) == null || !method.equals("tools/call")) return;
                forgetOldCancels();
                cancelled.put(key, System.nanoTime() + AFTER_CANCEL.toNanos());
                announce("notifications/cancelled", Json.object().put("requestId", id));
            });
            failIfEnded();
        });
    }

    void announce(String method, JsonNode params) {
        process.send(Json.bytes(message(method, params)));
    }

    private static ObjectNode message(String method, JsonNode params) {
        return Json.object().put("jsonrpc", "2.0").put("method", method).set("params", params);
    }

    /** A line over a limit ends the process, since nothing says which request it answers. */
    private void readAll(InputStream output) {
        var piece = new byte[PIECE];
        var cutter = new JsonStringCutter();
        var line = new ByteArrayOutputStream();
        ReplyMeter meter = meters.get();
        try {
            for (int length = output.read(piece); length >= 0; length = output.read(piece)) {
                for (int from = 0, to; from < length; from = to) {
                    to = endOfLine(piece, from, length);
                    JsonStringCutter.Kept kept =
                            cutter.cut(Arrays.copyOfRange(piece, from, to), to - from, longestString());
                    meter.count(to - from, kept.bytes().length, kept.values());
                    line.writeBytes(kept.bytes());
                    if (piece[to - 1] != '\n') continue;
                    JsonNode message = Json.parse(line.toString(UTF_8)).orElseGet(Json::object);
                    line = new ByteArrayOutputStream();
                    meter.close();
                    meter = meters.get();
                    if (message instanceof ObjectNode members) take(members);
                }
            }
        } catch (ToolException overLimit) {
            end(overLimit.getMessage() + " Its process was ended, and a call may or may not have happened.");
        } catch (IOException | InterruptedException e) {
            LOG.debug("The output of {} broke off.", label);
        } finally {
            meter.close();
        }
    }

    private static int endOfLine(byte[] piece, int from, int length) {
        for (int i = from; i < length; i++) {
            if (piece[i] == '\n') return i + 1;
        }
        return length;
    }

    private int longestString() {
        return pending.values().stream().mapToInt(Pending::longestString).max().orElse(McpExchange.MIN_STRING_LENGTH);
    }

    /** Passes over notifications, and the banners that some servers print. */
    private void take(ObjectNode message) {
        if (!message.hasNonNull("id")) return;
        JsonNode id = message.get("id");
        if (message.has("method")) {
            switch (message.get("method").asText()) {
                case "ping" -> respond(id, "result", Json.object());
                case "elicitation/create" -> elicit(id, message.path("params"));
                default -> refuse(id, -32_601, "The client does not offer this method.");
            }
        } else if (message.has("result") || message.has("error")) {
            process.noteDescendants();
            cancelled.remove(id.asText());
            Pending request = pending.remove(id.asText());
            if (request != null) request.reply().success(message);
        }
    }

    /** The request does not name its call, and a guess could put it to the wrong person. */
    private void elicit(JsonNode id, JsonNode params) {
        List<McpExchange.Asker> askers = pending.values().stream()
                .flatMap(request -> Stream.ofNullable(request.asker()))
                .toList();
        forgetOldCancels();
        if (askers.size() != 1 || !cancelled.isEmpty()) {
            LOG.warn(
                    "{} asked for input while {} calls were under way, so nobody was asked.",
                    label,
                    askers.size() + cancelled.size());
            refuse(
                    id,
                    -32_603,
                    "The user can be asked only while exactly one call is under way. Make this call by itself.");
            return;
        }
        var _ = askers.getFirst().ask(params).thenAccept(answer -> respond(id, "result", answer));
    }

    private void forgetOldCancels() {
        cancelled.values().removeIf(until -> until - System.nanoTime() < 0);
    }

    private void refuse(JsonNode id, int code, String why) {
        respond(id, "error", Json.object().put("code", code).put("message", why));
    }

    private void respond(JsonNode id, String member, JsonNode value) {
        process.send(Json.bytes(
                Json.object().put("jsonrpc", "2.0").<ObjectNode>set("id", id).set(member, value)));
    }

    private void end(String why) {
        ended.compareAndSet(null, why);
        failIfEnded();
    }

    private void failIfEnded() {
        String why = ended.get();
        if (why == null) return;
        for (String id : List.copyOf(pending.keySet())) {
            Pending request = pending.remove(id);
            if (request != null) request.reply().error(new ToolException(why));
        }
    }

    void stop() {
        end(label + " was stopped. A call may or may not have happened.");
        process.stop();
    }
}
