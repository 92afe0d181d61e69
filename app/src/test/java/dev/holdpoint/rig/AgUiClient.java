package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.HashSet;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;

/** One AG-UI thread. Like the official client, it keeps the messages and the state, resends them, and checks the order of events. */
public final class AgUiClient {
    private final Api api;
    private final String path;
    private final ObjectNode input;

    /** The events of one request. */
    public record Run(List<JsonNode> events) {
        public List<JsonNode> all(String type) {
            return events.stream()
                    .filter(event -> event.get("type").asText().equals(type))
                    .toList();
        }

        public String text() {
            return all("TEXT_MESSAGE_CONTENT").stream()
                    .map(event -> event.get("delta").asText())
                    .collect(Collectors.joining());
        }

        public JsonNode last() {
            return events.getLast();
        }

        /** The outcome's type, or {@code RUN_ERROR}. */
        public String outcome() {
            return last().at("/outcome/type").asText(last().get("type").asText());
        }

        public JsonNode interrupt() {
            assertThat(last().at("/outcome/interrupts")).as(events::toString).hasSize(1);
            return last().at("/outcome/interrupts/0");
        }

        public String question() {
            return interrupt().get("id").asText();
        }

        /** The server's own id of the run. */
        public String id() {
            return events.getFirst().at("/metadata/run_id").asText();
        }

        public JsonNode state() {
            return all("STATE_SNAPSHOT").getLast().get("snapshot");
        }
    }

    public AgUiClient(Api api, String agent) {
        this(api, "/agui/" + agent, Json.object().put("threadId", newId()));
    }

    private AgUiClient(Api api, String path, ObjectNode input) {
        this.api = api;
        this.path = path;
        this.input = input;
    }

    /** A copy with the same thread and history, for another server, caller or browser tab. */
    public AgUiClient at(Api other) {
        return new AgUiClient(other, path, input.deepCopy());
    }

    private static String newId() {
        return UUID.randomUUID().toString();
    }

    /** Sets a member of every later request, such as {@code tools}. */
    public AgUiClient with(String name, Object value) {
        input.set(name, Json.tree(value));
        return this;
    }

    public ArrayNode messages() {
        return input.withArrayProperty("messages");
    }

    public ObjectNode add(String role, Object content) {
        return messages().addObject().put("id", newId()).put("role", role).set("content", Json.tree(content));
    }

    public Run say(Object content) {
        add("user", content);
        return run();
    }

    public Run answer(String interrupt, Object payload) {
        return run(resolved(interrupt, payload));
    }

    public Run cancel(String interrupt) {
        return run(cancelled(interrupt));
    }

    public static ObjectNode resolved(String interrupt, Object payload) {
        return cancelled(interrupt).put("status", "resolved").set("payload", Json.tree(payload));
    }

    public static ObjectNode cancelled(String interrupt) {
        return Json.object().put("interruptId", interrupt).put("status", "cancelled");
    }

    public ObjectNode request(JsonNode... resume) {
        messages();
        ObjectNode body = input.deepCopy().put("runId", newId());
        if (resume.length > 0) body.putArray("resume").addAll(List.of(resume));
        return body;
    }

    public Run run(JsonNode... resume) {
        return read(api.stream(path, request(resume)));
    }

    /** Reads a stream to its end, and applies its events. */
    public Run read(Frames frames) {
        var run = new Run(frames.all().stream().map(Frames.Frame::data).toList());
        var open = new HashSet<String>();
        for (JsonNode event : run.events()) {
            String type = event.get("type").asText();
            assertThat(event.valueStream()).as(type).noneMatch(JsonNode::isNull);
            String subject = type.replaceFirst("_[A-Z]+$", " ")
                    + event.path("stepName")
                            .asText(event.path("toolCallId")
                                    .asText(event.path("messageId").asText()));
            if (type.matches("(STEP|TEXT|TOOL).*_START(ED)?"))
                assertThat(open.add(subject)).as(subject).isTrue();
            if (type.matches(".*_(CONTENT|ARGS)")) assertThat(open).contains(subject);
            if (type.matches(".*_END|STEP_FINISHED"))
                assertThat(open.remove(subject)).as(subject).isTrue();
            apply(type, event);
        }
        assertThat(open).isEmpty();
        assertThat(String.join(" ", Frames.kinds(frames.seen())))
                .matches("RUN_STARTED( (?!RUN_)\\w+)* (STATE_SNAPSHOT RUN_FINISHED|RUN_FINISHED|RUN_ERROR)");
        return run;
    }

    private void apply(String type, JsonNode event) {
        switch (type) {
            case "STATE_SNAPSHOT" -> input.set("state", event.get("snapshot"));
            case "MESSAGES_SNAPSHOT" ->
                input.set("messages", event.get("messages").deepCopy());
            case "TEXT_MESSAGE_CONTENT" -> {
                ObjectNode message = message(event.get("messageId"), "assistant");
                message.put(
                        "content",
                        message.path("content").asText() + event.get("delta").asText());
            }
            case "TOOL_CALL_START" ->
                message(event.get("parentMessageId"), "assistant")
                        .withArrayProperty("toolCalls")
                        .addObject()
                        .put("type", "function")
                        .<ObjectNode>set("id", event.get("toolCallId"))
                        .putObject("function")
                        .set("name", event.get("toolCallName"));
            case "TOOL_CALL_ARGS" ->
                ((ObjectNode) messages().findValues("function").getLast()).set("arguments", event.get("delta"));
            case "TOOL_CALL_RESULT" ->
                message(event.get("messageId"), "tool")
                        .<ObjectNode>set("toolCallId", event.get("toolCallId"))
                        .set("content", event.get("content"));
            default -> {}
        }
    }

    private ObjectNode message(JsonNode id, String role) {
        return messages()
                .valueStream()
                .filter(message -> message.get("id").equals(id))
                .map(ObjectNode.class::cast)
                .findFirst()
                .orElseGet(() -> messages().addObject().put("role", role).set("id", id));
    }
}
