package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.WireJson;
import java.util.ArrayList;
import java.util.List;

/** Writes one run as an A2A task. Each turn's reply is an artifact, and a question is also the message of the task's status. */
record TaskJson(Dialect dialect, ChatReader.RunTurns runTurns) {
    ObjectNode task(int historyLength, boolean withArtifacts) {
        ObjectNode task =
                dialect.object("task").put("id", runTurns.run().toString()).put("contextId", runTurns.conversation());
        task.set("status", status());
        if (withArtifacts) {
            ArrayNode artifacts = task.putArray("artifacts");
            runTurns.turns().stream()
                    .filter(text ->
                            text.turn().ending() != null && !text.reply().isEmpty())
                    .forEach(text -> artifacts.add(artifact(text.id(), text.reply(), text.grounds())));
        }
        var history = new ArrayList<ObjectNode>();
        for (ChatReader.TurnText text : runTurns.turns()) {
            if (!text.userText().isEmpty()) history.add(message("user", text.id(), text.userText()));
            if (!text.reply().isEmpty()) history.add(message("agent", text.id(), text.reply()));
        }
        if (historyLength > 0)
            task.putArray("history")
                    .addAll(history.subList(Math.max(0, history.size() - historyLength), history.size()));
        return task;
    }

    /** The task as it was when this turn began, for a stream that then sends the whole turn. */
    ObjectNode taskDuring(Id turn) {
        var turns = new ArrayList<>(upTo(turn).runTurns().turns());
        ChatReader.TurnText current = turns.removeLast();
        turns.add(new ChatReader.TurnText(
                current.id(), current.turn().asBegun(), current.userText(), "", "", Grounds.NONE, List.of()));
        return new TaskJson(dialect, new ChatReader.RunTurns(runTurns.run(), runTurns.conversation(), turns))
                .task(Integer.MAX_VALUE, true);
    }

    TaskJson upTo(Id turn) {
        return new TaskJson(
                dialect,
                new ChatReader.RunTurns(
                        runTurns.run(),
                        runTurns.conversation(),
                        runTurns.turns().stream()
                                .filter(text -> text.id().number() <= turn.number())
                                .toList()));
    }

    ObjectNode statusUpdate() {
        ObjectNode update = about("status-update").set("status", status());
        return dialect.oneOf("statusUpdate", dialect == Dialect.V03 ? update.put("final", true) : update);
    }

    /** Text that is not appended replaces the artifact, which is how a reply starts again. */
    ObjectNode artifactUpdate(Id turn, String text, Grounds grounds, boolean append, boolean last) {
        return dialect.oneOf(
                "artifactUpdate",
                about("artifact-update")
                        .put("append", append)
                        .put("lastChunk", last)
                        .set("artifact", artifact(turn, text, grounds)));
    }

    private ObjectNode status() {
        ChatReader.TurnText latest = runTurns.turns().getLast();
        Turn turn = latest.turn();
        ObjectNode status = Json.object()
                .put("state", dialect.state(turn.status()))
                .put("timestamp", WireJson.time(turn.changedAt()));
        String statusText = turn.failure().map(Failure::message).orElse(latest.reply());
        if (turn.ending() == null || statusText.isEmpty()) return status;
        ObjectNode message = message("agent", latest.id(), statusText);
        if (!latest.asked().isEmpty()) {
            message.putObject("metadata")
                    .put(
                            "question_id",
                            runTurns.run()
                                    .thread()
                                    .id(latest.asked().getFirst().number())
                                    .toString())
                    .set("questions", WireJson.questions(runTurns.run().thread(), latest.asked()));
        }
        if (!turn.waits().isEmpty()) message.withObjectProperty("metadata").set("waits", WireJson.waits(turn.waits()));
        return status.set("message", message);
    }

    private ObjectNode message(String role, Id turn, String text) {
        return about("message")
                .put("messageId", turn + "-" + role)
                .put("role", dialect.role(role))
                .set("parts", parts(text));
    }

    private ObjectNode artifact(Id turn, String text, Grounds grounds) {
        ObjectNode artifact = Json.object().put("artifactId", turn.toString()).put("name", "reply");
        if (!grounds.isEmpty()) artifact.set("metadata", WireJson.grounds(grounds));
        return artifact.set("parts", parts(text));
    }

    private ArrayNode parts(String text) {
        return Json.array().add(dialect.object("text").put("text", text));
    }

    private ObjectNode about(String kind) {
        return dialect.object(kind).put("taskId", runTurns.run().toString()).put("contextId", runTurns.conversation());
    }
}
