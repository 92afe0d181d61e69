package dev.holdpoint.http.agui;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Encodes text messages, tool calls and results, and keeps track of what the client then holds. */
final class MessageEncoder {
    private final ClientMessages held;
    private final Consumer<ObjectNode> out;
    private final StringBuilder text = new StringBuilder();
    /** The latest message of the agent's, unless a result has followed it. */
    private @Nullable ObjectNode latest;

    private boolean open;

    MessageEncoder(ClientMessages held, Consumer<ObjectNode> out) {
        this.held = held;
        this.out = out;
    }

    static ObjectNode event(String type) {
        return Json.object().put("type", type);
    }

    boolean isOpen() {
        return open;
    }

    void start(String id) {
        end();
        latest = held.add(id, "assistant");
        open = true;
        text.setLength(0);
        out.accept(event("TEXT_MESSAGE_START").put("messageId", id).put("role", "assistant"));
    }

    void append(String piece) {
        if (piece.isEmpty() || !open || latest == null) return;
        text.append(piece);
        out.accept(event("TEXT_MESSAGE_CONTENT").put("delta", piece).set("messageId", latest.get("id")));
    }

    void listSources(Grounds grounds) {
        var transcript = new Transcript();
        transcript.addWhole(new Message.Assistant(text.toString(), List.of(), grounds));
        append(transcript.listSources());
    }

    void end() {
        if (!open || latest == null) return;
        open = false;
        latest.put("content", text.toString());
        out.accept(event("TEXT_MESSAGE_END").set("messageId", latest.get("id")));
    }

    void say(String id, String whole) {
        if (whole.isEmpty() || held.has(id)) return;
        start(id);
        append(whole);
        end();
    }

    /** Only a snapshot can take a message back from the client. */
    void discardLatest() {
        end();
        if (latest == null) return;
        held.remove(latest);
        latest = null;
        snapshot();
    }

    /** Takes back what the client has of these turns, since it would append their text to its copy. */
    void discardTurns(Predicate<Id> which) {
        boolean replayed = held.removeTurns(which);
        if (held.removeAnswersFiledAsResults() || replayed) snapshot();
    }

    private void snapshot() {
        out.accept(event("MESSAGES_SNAPSHOT").set("messages", held.toJson()));
    }

    /** Adds the call to the latest message, or else to a new one with this id. */
    void callInLatest(String id, Message.ToolCall call) {
        end();
        if (latest == null) latest = held.add(id, "assistant");
        call(latest, call);
    }

    /** Adds a message that holds only the call. A text that another branch is streaming stays open. */
    void callAlone(String id, Message.ToolCall call) {
        if (!open) latest = null;
        call(held.add(id, "assistant"), call);
    }

    private void call(ObjectNode parent, Message.ToolCall call) {
        parent.withArrayProperty("toolCalls")
                .addObject()
                .put("id", call.id())
                .put("type", "function")
                .putObject("function")
                .put("name", call.name())
                .put("arguments", call.arguments());
        out.accept(event("TOOL_CALL_START")
                .put("toolCallId", call.id())
                .put("toolCallName", call.name())
                .set("parentMessageId", parent.get("id")));
        out.accept(event("TOOL_CALL_ARGS").put("toolCallId", call.id()).put("delta", call.arguments()));
        out.accept(event("TOOL_CALL_END").put("toolCallId", call.id()));
    }

    void result(String id, String call, String content) {
        if (!open) latest = null;
        held.add(id, "tool").put("toolCallId", call).put("content", content);
        out.accept(event("TOOL_CALL_RESULT")
                .put("messageId", id)
                .put("toolCallId", call)
                .put("content", content)
                .put("role", "tool"));
    }
}
