package dev.holdpoint.approvals;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The people of the approval tests, and the calls that they make. */
record Team(Api api) {
    static final String KEYS = Stream.of(
                    "ada:",
                    "bo::approver",
                    "fay:::finance",
                    "finn:::finance+legal",
                    "dara:::directors",
                    "grace:",
                    "root::admin",
                    "chief::admin:finance")
            .map(key -> key.replaceFirst("^(\\w+):", "$1:secret-of-$1"))
            .collect(Collectors.joining(","));

    static Rig under(Rig rig, String rules) {
        try {
            Path file = Files.writeString(rig.folder().resolve("approvals.yaml"), rules);
            return rig.set("HOLDPOINT_API_KEYS", KEYS).set("HOLDPOINT_APPROVALS", file.toString());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Starts a run as Ada, and returns its state once it has paused or ended. */
    JsonNode start(String agent, Map<String, ?> input) {
        return api.as("ada").settled(api.as("ada").start(agent, input));
    }

    JsonNode settled(JsonNode run) {
        return api.as("root").settled(run.get("run_id").asText());
    }

    /** {@code body} is JSON with single quotes. */
    Reply send(String name, String question, String body) {
        return api.as(name).send("POST", "/questions/" + question + "/answer", Api.json(body));
    }

    Reply yes(String name, String question) {
        return send(name, question, "{'value': true}");
    }

    /** Returns the id of the question that replaces this one. */
    String edit(String name, String question, String body) {
        JsonNode old = send(name, question, body).expect(200);
        assertThat(old.get("status").asText()).isEqualTo("superseded");
        return old.get("replaced_by").textValue();
    }

    JsonNode question(String id) {
        return api.as("root").get("/questions/" + id);
    }

    List<String> inboxOf(String name) {
        return Api.each(api.as(name).get("/questions?status=open&limit=100").get("data"), "id");
    }

    static String idIn(JsonNode pausedRun) {
        assertThat(pausedRun.get("status").asText()).as(pausedRun.toString()).isEqualTo("interrupted");
        return pausedRun.get("question_id").textValue();
    }
}
