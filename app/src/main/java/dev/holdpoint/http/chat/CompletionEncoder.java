package dev.holdpoint.http.chat;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Usage;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.http.openai.References;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.wire.WireJson;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Encodes a turn's events as one chat completion, in chunks or whole. */
final class CompletionEncoder {
    private static final String STARTING_AGAIN = "\n\n[The reply broke off, and starts again.]";

    private final String id;
    private final long created;
    private final String model;
    private final Consumer<ObjectNode> chunks;
    private final Transcript text = new Transcript();
    private final ArrayNode calls = Json.array();
    private Usage usage = Usage.NONE;
    private String finish = "stop";
    private @Nullable RequestException failure;

    /** {@code id} is the part after the prefix. */
    record Header(String id, long createdAt, String model) {}

    CompletionEncoder(Header header, Consumer<ObjectNode> chunks) {
        this.id = "chatcmpl-" + header.id();
        this.created = WireJson.seconds(header.createdAt());
        this.model = header.model();
        this.chunks = chunks;
        send(Json.object().put("role", "assistant").put("content", ""), null);
    }

    void add(Event event) {
        switch (event) {
            case Event.Token _, Event.Grounded _ -> write(text.add(event));
            case Event.Restarted restarted -> {
                // This protocol cannot retract text, so a notice tells the reader that the reply starts again.
                var _ = text.add(restarted);
                write(text.text().isEmpty() ? STARTING_AGAIN + "\n\n" : STARTING_AGAIN);
            }
            case Event.ToolCalled(Message.ToolCall call) -> addCall(call);
            case Event.Ended ended -> end(ended.inChat());
            case Event.NodeDone _, Event.ToolRan _ -> {}
        }
    }

    /** Makes this text from the server the whole reply. */
    void addServerText(String message) {
        write(text.addWhole(message));
        send(Json.object(), finish);
    }

    private void addCall(Message.ToolCall call) {
        ObjectNode json = Json.object().put("id", call.id()).put("type", "function");
        json.putObject("function").put("name", call.name()).put("arguments", call.arguments());
        send(Json.object().set("tool_calls", Json.array().add(json.deepCopy().put("index", calls.size()))), null);
        calls.add(json);
        finish = "tool_calls";
    }

    private void end(Event.Ended ended) {
        usage = ended.usage();
        write(text.listSources());
        write(text.add(ended));
        ended.reference().ifPresent(reference -> write(text.addWhole(References.mark(reference))));
        Failure cause = ended.ending().status() == RunStatus.CANCELLED
                ? new Failure("cancelled", "The run was cancelled.")
                : ended.ending().failure();
        if (cause != null) {
            boolean filtered = cause.code().equals(CutShortException.FILTERED);
            if (!cause.cutShort()) {
                failure = new RequestException(
                        filtered ? RequestException.Kind.UNSUPPORTED : RequestException.Kind.RUN_FAILED,
                        cause.code(),
                        "",
                        cause.message());
                return;
            }
            finish = filtered ? "content_filter" : "length";
        }
        send(withGrounds(Json.object()), finish);
    }

    /** Why there is no reply, if the turn ended without one. */
    Optional<RequestException> failure() {
        return Optional.ofNullable(failure);
    }

    ObjectNode whole() {
        ObjectNode json = baseJson("chat.completion");
        ObjectNode message = json.putArray("choices")
                .addObject()
                .put("index", 0)
                .put("finish_reason", finish)
                .putNull("logprobs")
                .putObject("message");
        withGrounds(message)
                .put("role", "assistant")
                .put("content", text.text().isEmpty() && !calls.isEmpty() ? null : text.text())
                .putNull("refusal");
        if (!calls.isEmpty()) message.set("tool_calls", calls);
        return json.set("usage", usage());
    }

    private ObjectNode withGrounds(ObjectNode message) {
        if (text.grounds().isEmpty()) return message;
        ArrayNode annotations = message.putArray("annotations");
        text.grounds()
                .citations()
                .forEach(cited -> annotations
                        .addObject()
                        .put("type", "url_citation")
                        .set("url_citation", WireJson.citation(cited)));
        return message.setAll(WireJson.grounds(text.grounds()));
    }

    /** Sends the last chunk: an error if the stream broke off or the run failed, or else the usage if the caller asked for it. */
    void finishStream(Optional<RequestException> brokenOff, boolean withUsage) {
        RequestException cause = brokenOff.orElse(failure);
        if (cause != null) {
            ObjectNode error = Json.object()
                    .put("message", cause.getMessage())
                    .put("type", "server_error")
                    .put("code", cause.code())
                    .putNull("param");
            chunks.accept(Json.object().set("error", error));
        } else if (withUsage) {
            chunks.accept(baseJson("chat.completion.chunk")
                    .<ObjectNode>set("choices", Json.array())
                    .set("usage", usage()));
        }
    }

    private ObjectNode usage() {
        ObjectNode json = Json.object()
                .put("prompt_tokens", usage.inputTokens())
                .put("completion_tokens", usage.outputTokens())
                .put("total_tokens", usage.totalTokens());
        json.putObject("prompt_tokens_details").put("cached_tokens", usage.cachedTokens());
        json.putObject("completion_tokens_details").put("reasoning_tokens", usage.reasoningTokens());
        return json;
    }

    private void write(String piece) {
        if (!piece.isEmpty()) send(Json.object().put("content", piece), null);
    }

    private void send(ObjectNode delta, @Nullable String reason) {
        ObjectNode chunk = baseJson("chat.completion.chunk");
        chunk.putArray("choices")
                .addObject()
                .put("index", 0)
                .put("finish_reason", reason)
                .set("delta", delta);
        chunks.accept(chunk);
    }

    private ObjectNode baseJson(String object) {
        return Json.object()
                .put("id", id)
                .put("object", object)
                .put("created", created)
                .put("model", model);
    }
}
