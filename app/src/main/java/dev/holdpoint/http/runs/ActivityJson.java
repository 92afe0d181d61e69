package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.history.WholeCall;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.CallRecord;
import dev.holdpoint.service.Activity;
import dev.holdpoint.thread.StoredCall;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.WireJson;

/** Writes the JSON of a run's activity, and of its whole model calls. */
final class ActivityJson {
    private ActivityJson() {}

    static ObjectNode of(Activity activity) {
        ObjectNode json =
                Json.object().put("id", Integer.toString(activity.number())).put("after_step", activity.afterStep());
        return switch (activity.kind()) {
            case Activity.ModelCalled(int number, StoredCall stored) ->
                json.put("type", "model_call").put("number", number).setAll(summary(stored));
            case Activity.ToolCalled(ToolRun run) ->
                json.put("type", "tool_call").setAll(WireJson.toolRun(run));
            case Activity.Stopped(Turn.Ending ending) -> {
                json.put("at", WireJson.time(ending.at()));
                yield ending.failure() == null
                        ? json.put("type", "wait").set("waits", WireJson.waits(ending.waits()))
                        : json.put("type", "error").set("error", WireJson.failure(ending.failure()));
            }
        };
    }

    static ObjectNode of(WholeCall whole) {
        ObjectNode json = summary(whole.stored())
                .put("images", whole.stored().call().images())
                .put("changed", whole.changed());
        json.putArray("prompt")
                .addAll(whole.prompt().stream().map(ActivityJson::message).toList());
        json.set("options", whole.options());
        return json.set("reply", whole.reply() == null ? null : message(whole.reply()));
    }

    private static ObjectNode summary(StoredCall stored) {
        CallRecord call = stored.call();
        ObjectNode json = Json.object()
                .put("node", call.node())
                .put("step", call.step())
                .put("at", WireJson.time(stored.at()))
                .put("duration_ms", call.millis());
        json.set("usage", WireJson.usage(call.usage()));
        return json.set(
                "error",
                call.errorCode() == null
                        ? null
                        : Json.object().put("code", call.errorCode()).put("message", call.error()));
    }

    private static ObjectNode message(Message message) {
        String role = switch (message) {
            case Message.Instruction _ -> "system";
            case Message.User _ -> "user";
            case Message.Assistant _ -> "assistant";
            case Message.ToolResult _ -> "tool";
            case Message.Summary _ -> "summary";
        };
        ObjectNode json = Json.object().put("role", role).put("content", message.text());
        if (message instanceof Message.ToolResult result) json.put("tool_call_id", result.callId());
        return json.set("tool_calls", Json.tree(message.toolCalls()));
    }
}
