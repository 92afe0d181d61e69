package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RunStatus;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** What differs between the two versions of A2A. A request is answered in the version of its method's name. */
enum Dialect {
    V1,
    V03;

    enum Method {
        SEND("SendMessage", "message/send"),
        STREAM("SendStreamingMessage", "message/stream"),
        GET("GetTask", "tasks/get"),
        LIST("ListTasks", "tasks/list"),
        CANCEL("CancelTask", "tasks/cancel"),
        SUBSCRIBE("SubscribeToTask", "tasks/resubscribe");

        private final String name;
        private final String oldName;

        Method(String name, String oldName) {
            this.name = name;
            this.oldName = oldName;
        }

        static Optional<Method> named(String given) {
            return Arrays.stream(values())
                    .filter(method -> method.name.equals(given) || method.oldName.equals(given))
                    .findFirst();
        }
    }

    static Dialect of(String method) {
        return method.contains("/") ? V03 : V1;
    }

    String state(RunStatus status) {
        String state = switch (status) {
            case RUNNING, WAITING -> "working";
            case INTERRUPTED -> "input-required";
            case COMPLETE -> "completed";
            case ERROR -> "failed";
            case CANCELLED -> "canceled";
        };
        return this == V03
                ? state
                : "TASK_STATE_" + state.toUpperCase(Locale.ROOT).replace('-', '_');
    }

    String role(String role) {
        return this == V03 ? role : "ROLE_" + role.toUpperCase(Locale.ROOT);
    }

    /** 0.3 names each object's kind inside it. */
    ObjectNode object(String kind) {
        return this == V03 ? Json.object().put("kind", kind) : Json.object();
    }

    /** 1.0 names an object's kind in a wrapper, wherever several kinds are possible. */
    ObjectNode oneOf(String member, ObjectNode value) {
        return this == V03 ? value : Json.object().set(member, value);
    }
}
