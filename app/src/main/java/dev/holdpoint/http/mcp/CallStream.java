package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import java.io.IOException;
import java.time.Duration;

/** Writes the frames of one tool call: its progress, its requests to the client, and its response. */
final class CallStream implements TurnFollower.FrameSink {
    /** The official clients try to resume only twice, so each try must leave a server time to restart. */
    private static final Duration RESUME_DELAY = Duration.ofSeconds(5);

    private final EventStream out;
    private final boolean resumable;
    private Position position;
    private String activity = "Working";

    CallStream(EventStream out, Revision revision, Position position) {
        this.out = out;
        this.resumable = revision.hasHandshake();
        this.position = position;
    }

    Position position() {
        return position;
    }

    void add(Event event) {
        switch (event) {
            case Event.NodeDone done -> progress("Finished " + done.report().node());
            case Event.ToolRan ran -> progress("Called " + ran.run().call().name());
            case Event.Token _, Event.Restarted _, Event.ToolCalled _, Event.Grounded _, Event.Ended _ -> {}
        }
    }

    /** Sets what the progress says while nothing else happens. */
    void setActivity(String activity) {
        this.activity = activity;
    }

    /** The question's id is the request's, so that the response can be taken by any replica. */
    void elicit(Id question, ObjectNode params) {
        position = position.asking(question);
        send(JsonRpc.request(question.toString(), ElicitationEncoder.METHOD, params));
    }

    void withdraw(Id question, String reason) {
        send(JsonRpc.notification(
                "notifications/cancelled",
                Json.object().put("requestId", question.toString()).put("reason", reason)));
    }

    void end(ObjectNode response) throws IOException {
        out.data(response);
        out.end();
    }

    private void progress(String message) {
        if (position.progressToken().isNull()) return;
        send(JsonRpc.notification(
                "notifications/progress",
                Json.object()
                        .<ObjectNode>set("progressToken", position.progressToken())
                        .put("progress", position.frames() + 1)
                        .put("message", message)));
    }

    private void send(ObjectNode message) {
        position = position.next();
        if (resumable) out.line("id", position.eventId()).line("retry", RESUME_DELAY.toMillis());
        out.data(message);
    }

    /** Progress where the client takes it, since that can restart its time-out and a comment cannot. */
    @Override
    public void keepAlive() {
        if (position.progressToken().isNull()) out.keepAlive();
        else progress(activity);
    }

    @Override
    public Duration heartbeat() {
        return out.heartbeat();
    }

    @Override
    public boolean hasFrames() {
        return out.hasFrames();
    }

    @Override
    public void flush() throws IOException {
        out.flush();
    }
}
