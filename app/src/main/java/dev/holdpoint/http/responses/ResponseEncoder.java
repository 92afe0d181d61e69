package dev.holdpoint.http.responses;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Card;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Usage;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.http.openai.References;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.ResponseRecord;
import dev.holdpoint.wire.WireJson;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Encodes a turn's events as one response. The same events always give the same frames, so a stream can be replayed. */
final class ResponseEncoder {
    private final StoredResponse response;
    private final String id;
    private final Consumer<ObjectNode> frames;
    private final ArrayNode output = Json.array();
    private final Set<Card> cards = new LinkedHashSet<>();
    private int sequence;
    private int messages;
    private int calls;
    private Transcript text = new Transcript();
    private @Nullable String openMessage;
    private Event.@Nullable Ended ended;

    ResponseEncoder(StoredResponse response, Consumer<ObjectNode> frames) {
        this.response = response;
        this.id = Ids.of(response);
        this.frames = frames;
        ObjectNode begun = snapshot();
        send(frame("response.created").set("response", begun));
        send(frame("response.in_progress").set("response", begun));
    }

    void add(Event event) {
        switch (event) {
            case Event.Token token -> write(text.add(token));
            case Event.Restarted restarted -> restart(restarted);
            case Event.ToolCalled(Message.ToolCall call) ->
                addCall(itemId("fc", response.id().number(), calls++), call);
            case Event.ToolRan(ToolRun run) ->
                addWhole(ItemJson.toolRun(itemId(Ids.TOOL_RUN, response.id().number(), calls++), run));
            case Event.Grounded grounded -> ground(grounded);
            case Event.Ended last -> end(last.inChat());
            case Event.NodeDone _ -> {}
        }
    }

    /**
     * Sends an error frame when a stream must stop before its turn has ended. The frame has the fields of both OpenAI's
     * and Open Responses' forms.
     */
    void breakOff(RequestException cause) {
        ObjectNode error = Json.object()
                .put("code", cause.code())
                .put("message", cause.getMessage())
                .putNull("param");
        ObjectNode frame = frame("error").setAll(error);
        send(frame.set("error", error.put("type", "server_error")));
    }

    /** Streamed text cannot be taken back, so its item ends as incomplete, and a new one holds the whole reply. */
    private void restart(Event.Restarted restarted) {
        Transcript kept = text;
        if (response.record().delivery().streamed()) closeMessage(ItemJson.INCOMPLETE);
        else openMessage = null;
        text = kept;
        var _ = text.add(restarted);
        write(text.text());
    }

    private void ground(Event.Grounded grounded) {
        int earlier = text.grounds().citations().size();
        var _ = text.add(grounded);
        cards.addAll(grounded.grounds().cards());
        List<Grounds.Citation> citations = text.grounds().citations();
        for (int i = earlier; i < citations.size(); i++)
            send(partFrame("output_text.annotation.added")
                    .put("annotation_index", i)
                    .set("annotation", ItemJson.annotation(citations.get(i))));
    }

    private void end(Event.Ended last) {
        write(text.add(last));
        last.reference().ifPresent(reference -> write(text.addWhole(References.mark(reference))));
        String status = status(last.ending());
        closeMessage(status.equals(ItemJson.COMPLETED) ? ItemJson.COMPLETED : ItemJson.INCOMPLETE);
        for (QuestionRecord question : last.questions()) {
            if (question.posed().type().equals(ToolRun.APPROVAL))
                addWhole(ItemJson.approvalRequest(
                        itemId("mcpr", question.number(), 0), question.posed().payload()));
        }
        if (response.record().delivery().pauseAsCall()) {
            last.questions()
                    .forEach(question -> addCall(
                            itemId("fc", question.number(), 0),
                            Interrupts.call(response.id().thread(), question)));
        }
        ended = last;
        send(frame("response." + (status.equals("cancelled") ? "failed" : status))
                .set("response", snapshot()));
    }

    private void write(String piece) {
        if (piece.isEmpty()) return;
        if (openMessage == null) {
            openMessage = itemId("msg", response.id().number(), messages++);
            send(itemFrame("added", ItemJson.message(openMessage, "assistant", ItemJson.IN_PROGRESS, List.of())));
            send(partFrame("content_part.added").set("part", ItemJson.outputText("", Grounds.NONE)));
        }
        send(partFrame("output_text.delta").put("delta", piece).set("logprobs", Json.array()));
    }

    private void closeMessage(String status) {
        if (openMessage == null) return;
        ObjectNode part = ItemJson.outputText(text.text(), text.grounds());
        send(partFrame("output_text.done").put("text", text.text()).set("logprobs", Json.array()));
        send(partFrame("content_part.done").set("part", part));
        finishItem(ItemJson.message(openMessage, "assistant", status, List.of(part)));
        openMessage = null;
        text = new Transcript();
    }

    private void addCall(String item, Message.ToolCall call) {
        closeMessage(ItemJson.COMPLETED);
        send(itemFrame("added", ItemJson.call(item, call, ItemJson.IN_PROGRESS)));
        send(frameIn(item, "function_call_arguments.delta").put("delta", call.arguments()));
        send(frameIn(item, "function_call_arguments.done")
                .put("name", call.name())
                .put("arguments", call.arguments()));
        finishItem(ItemJson.call(item, call, ItemJson.COMPLETED));
    }

    private void addWhole(ObjectNode item) {
        closeMessage(ItemJson.COMPLETED);
        send(itemFrame("added", item));
        finishItem(item);
    }

    private void finishItem(ObjectNode item) {
        send(itemFrame("done", item));
        output.add(item);
    }

    /** The whole stream of a response that has no turn, and so no output. */
    static void sendEmpty(String id, String agent, ResponseRecord record, Instant now, Consumer<ObjectNode> frames) {
        ObjectNode begun = Json.object()
                .put("id", id)
                .put("object", "response")
                .put("created_at", now.getEpochSecond())
                .put("status", ItemJson.IN_PROGRESS)
                .put("model", agent)
                .put("store", false)
                .put("background", false);
        List.of("output", "pending_questions", "cards").forEach(begun::putArray);
        begun.<ObjectNode>setAll(Echo.defaults()).setAll(record.echo());
        ObjectNode done = begun.deepCopy().put("status", ItemJson.COMPLETED).put("completed_at", now.getEpochSecond());
        frames.accept(frame("response.created").put("sequence_number", 0).set("response", begun));
        frames.accept(frame("response.completed").put("sequence_number", 1).set("response", done));
    }

    boolean hasQuestions() {
        return ended != null && !ended.questions().isEmpty();
    }

    boolean hasEnded() {
        return ended != null;
    }

    /** The response object, as of the events added so far. */
    ObjectNode snapshot() {
        ResponseRecord record = response.record();
        ObjectNode json = Json.object()
                .put("id", id)
                .put("object", "response")
                .put("created_at", WireJson.seconds(response.turn().startedAt()))
                .put("status", ended == null ? ItemJson.IN_PROGRESS : status(ended.ending()))
                .put("model", response.agent())
                .put("run_id", response.id().thread().id(response.turn().run()).toString())
                .put("store", record.stored())
                .put("background", record.delivery().background());
        ArrayNode items = json.putArray("output").addAll(output);
        if (openMessage != null)
            items.add(stamped(ItemJson.message(
                    openMessage,
                    "assistant",
                    ItemJson.IN_PROGRESS,
                    List.of(ItemJson.outputText(text.text(), text.grounds())))));
        json.set(
                "pending_questions",
                WireJson.questions(response.id().thread(), ended == null ? List.of() : ended.questions()));
        json.set("cards", Json.tree(cards));
        if (ended != null && ended.ending().waiting() != null)
            json.set("waits", WireJson.waits(ended.ending().waits()));
        json.<ObjectNode>setAll(Echo.defaults()).setAll(record.echo());
        if (ended != null) addEnding(json, ended);
        return json;
    }

    static ObjectNode usage(Usage used) {
        ObjectNode usage = WireJson.usage(used);
        usage.putObject("input_tokens_details")
                .put("cached_tokens", used.cachedTokens())
                .put("cache_write_tokens", 0);
        usage.putObject("output_tokens_details").put("reasoning_tokens", used.reasoningTokens());
        return usage;
    }

    private static void addEnding(ObjectNode json, Event.Ended ended) {
        json.set("usage", usage(ended.usage()));
        Failure failure = ended.ending().failure();
        if (status(ended.ending()).equals(ItemJson.COMPLETED))
            json.put("completed_at", WireJson.seconds(ended.ending().at()));
        else if (failure != null && failure.cutShort())
            json.putObject("incomplete_details").put("reason", failure.code());
        else if (failure != null) json.set("error", WireJson.failure(failure).put("type", "server_error"));
    }

    static String status(Turn.Ending ending) {
        return switch (ending.status()) {
            case RUNNING -> ItemJson.IN_PROGRESS;
            case INTERRUPTED, WAITING, COMPLETE -> ItemJson.COMPLETED;
            case CANCELLED -> "cancelled";
            case ERROR -> ending.failure() != null && ending.failure().cutShort() ? ItemJson.INCOMPLETE : "failed";
        };
    }

    private String itemId(String prefix, int source, int ordinal) {
        return new Ids.Item(prefix, response.id().thread(), source, ordinal)
                .in(response.record().partition());
    }

    private ObjectNode stamped(ObjectNode item) {
        response.record()
                .echo()
                .optional("agent_reference")
                .ifPresent(reference -> item.set("agent_reference", reference));
        return item.put("response_id", id);
    }

    private ObjectNode itemFrame(String stage, ObjectNode item) {
        return frame("response.output_item." + stage)
                .put("output_index", output.size())
                .set("item", stamped(item));
    }

    private ObjectNode partFrame(String type) {
        return frameIn(requireNonNull(openMessage), type).put("content_index", 0);
    }

    private ObjectNode frameIn(String item, String type) {
        return frame("response." + type).put("item_id", item).put("output_index", output.size());
    }

    private static ObjectNode frame(String type) {
        return Json.object().put("type", type);
    }

    private void send(ObjectNode frame) {
        frames.accept(frame.put("sequence_number", sequence++));
    }
}
