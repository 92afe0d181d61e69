package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.wire.WireJson;

/** Encodes a run's events as the frames of its stream. */
record RunEncoder(Id run) {
    record Frame(String event, ObjectNode data) {}

    static ObjectNode heartbeat() {
        return Json.object().put("event", "heartbeat");
    }

    /** The last frame of a stream that must stop before its turn has ended. */
    static Frame error(RequestException cause) {
        return new Frame("error", WireJson.failure(new Failure(cause.code(), cause.getMessage())));
    }

    Frame frame(Event event) {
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
            case Event.ToolRan(ToolRun run) -> new Frame("tool_result", WireJson.toolRun(run));
            case Event.Grounded(Grounds grounds) -> new Frame("sources", WireJson.grounds(grounds));
            case Event.NodeDone done ->
                new Frame(
                        "node_update",
                        Json.object().put("node", done.report().node()).set("delta", RunJson.delta(done.report())));
            case Event.Ended ended -> last(ended);
        };
    }

    private Frame last(Event.Ended ended) {
        ObjectNode data = Json.object().put("run_id", run.toString());
        if (ended.ending().failure() != null)
            data.setAll(WireJson.failure(ended.ending().failure()));
        if (!ended.questions().isEmpty()) RunJson.addPause(data, run.thread(), ended.questions());
        if (ended.ending().waiting() != null)
            data.set("waits", WireJson.waits(ended.ending().waits()));
        return new Frame(ended.ending().status().label(), data);
    }
}
