package dev.holdpoint.rig;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** What the fake model does with one call. */
@FunctionalInterface
public interface Act {
    String USUAL_TEXT = "Looks good to me.";

    void perform(ModelCall call) throws IOException, InterruptedException;

    /** Judges an issue critical if it says "outage", and unclear if it says "vague" and not "detail". */
    static Act usual() {
        return call -> {
            JsonNode wanted = call.body().at("/response_format/json_schema/schema/properties");
            String issue = call.messages().getLast();
            // The doctor's two requests.
            if (issue.contains("weather in Oslo now") && call.body().has("tools")) {
                callFunctions("get_weather").perform(call);
                return;
            }
            if (wanted.has("coastal")) {
                say("{\"city\": \"Oslo\", \"coastal\": true}").perform(call);
                return;
            }
            Act act = wanted.has("severity")
                    ? say(Json.text(
                            Map.of("severity", issue.contains("outage") ? "critical" : "low", "reason", "internal")))
                    : wanted.has("needs_clarification")
                            ? say(Json.text(Map.of(
                                    "needs_clarification",
                                    issue.contains("vague") && !issue.contains("detail"),
                                    "reason",
                                    "internal")))
                            : say("Looks ", "good ", "to me.");
            act.perform(call);
        };
    }

    static Act say(String... pieces) {
        return call -> {
            for (String piece : pieces) call.text(piece);
            call.finish("stop");
        };
    }

    static Act stopFor(String reason, String text) {
        return call -> {
            call.text(text);
            call.finish(reason);
        };
    }

    /** Says the first piece, and the second once the call is released. */
    static Act hold(String first, String second) {
        return call -> {
            call.text(first);
            call.hold();
            say(second).perform(call);
        };
    }

    /** Says the text, and drops the connection once the call is released. */
    static Act breakAfter(String text) {
        return call -> {
            call.text(text);
            call.hold();
            throw new IOException("The connection is dropped on purpose.");
        };
    }

    static Act refuse(int status, String code, String message) {
        return call ->
                call.refuse(status, Json.text(Map.of("error", Map.of("code", code, "message", message))), Map.of());
    }

    /** Calls each function with the arguments {@code {"city":"Oslo"}}, under the id {@code call_} and its name. */
    static Act callFunctions(String... names) {
        return call -> {
            for (int i = 0; i < names.length; i++) {
                var function = Map.of("name", names[i], "arguments", "{\"city\":\"Oslo\"}");
                call.delta(Map.of(
                        "tool_calls",
                        List.of(Map.of(
                                "index", i, "id", "call_" + names[i], "type", "function", "function", function))));
            }
            call.finish("tool_calls");
        };
    }

    /** Each is a tool's name, a space, and its arguments with single quotes in place of double ones. */
    static Act useTools(String... uses) {
        return call -> {
            for (int i = 0; i < uses.length; i++) {
                String[] use = uses[i].split(" ", 2);
                var function = Map.of("name", use[0], "arguments", use[1].replace('\'', '"'));
                call.delta(Map.of(
                        "tool_calls",
                        List.of(Map.of(
                                "index",
                                i,
                                "id",
                                "call_" + UUID.randomUUID(),
                                "type",
                                "function",
                                "function",
                                function))));
            }
            call.finish("tool_calls");
        };
    }
}
