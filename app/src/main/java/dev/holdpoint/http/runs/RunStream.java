package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.wire.WireJson;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Sends one turn's events as this API's frames. */
record RunStream(EventCursor cursor, EventStream out) {
    private record Frame(String event, ObjectNode data) {}

    void send() throws IOException, InterruptedException {
        try {
            add(cursor.next(Duration.ZERO));
            while (!cursor.hasEnded()) {
                out.flush();
                List<EventCursor.Entry> entries = cursor.next(out.heartbeat());
                if (entries.isEmpty() && !cursor.hasEnded())
                    out.data(Json.object().put("event", "heartbeat"));
                add(entries);
            }
        } catch (RequestException deleted) {
            out.data(new Frame("error", WireJson.failure(new Failure(deleted.code(), deleted.getMessage()))));
        }
        out.end();
    }

    private void add(List<EventCursor.Entry> entries) {
        entries.forEach(entry -> out.line("id", entry.number()).data(frame(entry.event())));
    }

    private Frame frame(Event event) {
        return switch (event) {
            case Event.Token token ->
                new Frame(
                        "token",
                        Json.object()
                                .put("content", token.text())
                                .put("node", token.node())
                                .put("opens", token.opens()));
            case Event.Restarted(String node) ->
                new Frame("restarted", Json.object().put("node", node));
            case Event.ToolCalled(Message.ToolCall call) -> new Frame("tool_call", (ObjectNode) Json.tree(call));
            case Event.ToolRan(ToolRun run) ->
                new Frame(
                        "tool_result",
                        ((ObjectNode) Json.tree(run.call()))
                                .put("result", run.result())
                                .put("failed", run.failed()));
            case Event.Grounded(Grounds grounds) -> new Frame("sources", WireJson.grounds(grounds));
            case Event.NodeDone done ->
                new Frame(
                        "node_update",
                        Json.object().put("node", done.report().node()).set("delta", RunJson.delta(done.report())));
            case Event.Ended ended -> last(ended);
        };
    }

    private Frame last(Event.Ended ended) {
        ObjectNode data = Json.object().put("run_id", cursor.run().toString());
        if (ended.ending().failure() != null)
            data.setAll(WireJson.failure(ended.ending().failure()));
        if (!ended.questions().isEmpty()) RunJson.addPause(data, cursor.run().thread(), ended.questions());
        return new Frame(ended.ending().status().label(), data);
    }
}
