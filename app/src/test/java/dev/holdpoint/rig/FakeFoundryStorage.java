package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A Foundry project's {@code /storage}, with the routes of Microsoft's agentserver client and the refusals that its
 * authors have reported. Closing it fails the test if a request broke one of those rules.
 */
public final class FakeFoundryStorage implements AutoCloseable {
    public static final String CALL_ID = "call-0123";
    private static final String ROOT = "/api/projects/p/storage/";
    private static final Set<String> REQUIRED = Set.of(
            "id",
            "object",
            "created_at",
            "status",
            "output",
            "background",
            "parallel_tool_calls",
            "instructions",
            "agent_reference");
    private static final Set<String> OPTIONAL = Set.of(
            "response_id",
            "completed_at",
            "usage",
            "error",
            "incomplete_details",
            "metadata",
            "previous_response_id",
            "conversation",
            "agent_session_id");

    private final Map<String, JsonNode> items = new HashMap<>();
    private final Map<String, Entry> responses = new LinkedHashMap<>();
    private final Map<String, List<String>> conversations = new HashMap<>();
    private final List<String> violations = new ArrayList<>();
    private final Loopback server = new Loopback(this::serve);
    private int outage;

    private record Entry(JsonNode response, List<String> before) {}

    private record Answer(int status, Object body) {}

    public String project() {
        return server.url() + "/api/projects/p";
    }

    /** Answers everything with this status from now on. With 0 it works again. */
    public synchronized void failWith(int status) {
        outage = status;
    }

    /** Makes a conversation, as a caller does at the gateway. */
    public synchronized String newConversation() {
        String id = newId("conv");
        conversations.put(id, new ArrayList<>());
        return id;
    }

    /** Adds an item, as a caller does at the gateway. */
    public synchronized void add(String conversation, JsonNode item) {
        String id = newId("msg");
        items.put(id, ((ObjectNode) item).put("id", id));
        conversations.get(conversation).add(id);
    }

    public void say(String conversation, String role, String text) {
        String part = role.equals("assistant") ? "output_text" : "input_text";
        add(
                conversation,
                Api.json(
                        "{'type': 'message', 'role': '%s', 'content': [{'type': '%s', 'text': '%s'}]}",
                        role, part, text));
    }

    /** Each item as "role: text". */
    public synchronized List<String> transcript(String conversation) {
        return conversations.get(conversation).stream()
                .map(items::get)
                .map(item -> item.path("role").asText() + ": "
                        + item.at("/content/0/text").asText())
                .toList();
    }

    /** A missing node if there is none. */
    public synchronized JsonNode response(String id) {
        return responses.containsKey(id)
                ? responses.get(id).response()
                : Json.object().missingNode();
    }

    public static String newId(String prefix) {
        return prefix + "_0123456789abcdef00" + "X"
                + UUID.randomUUID().toString().replace("-", "").substring(1);
    }

    private synchronized void serve(HttpExchange exchange) throws IOException {
        Answer answer;
        try {
            answer = answer(exchange);
        } catch (RuntimeException e) {
            violations.add(exchange.getRequestURI() + ": " + e);
            answer = error(400, "invalid_payload");
        }
        byte[] bytes = Json.bytes(answer.body());
        exchange.sendResponseHeaders(answer.status(), bytes.length);
        exchange.getResponseBody().write(bytes);
        exchange.close();
    }

    private Answer answer(HttpExchange exchange) throws IOException {
        var query = new HashMap<String, String>();
        Stream.of(exchange.getRequestURI().getQuery().split("&"))
                .map(pair -> pair.split("=", 2))
                .forEach(pair -> query.put(pair[0], pair[1]));
        var headers = exchange.getRequestHeaders();
        require("v1".equals(query.get("api-version")), "api-version");
        require(headers.getFirst("Authorization").startsWith("Bearer token-"), "a token");
        require(CALL_ID.equals(headers.getFirst("x-agent-foundry-call-id")), "the call's id");
        require(!headers.containsKey("x-agent-user-id"), "no user id");
        require(exchange.getRequestURI().getPath().startsWith(ROOT), "the project's path");
        String method = exchange.getRequestMethod();
        require(!method.equals("POST") || headers.getFirst("Content-Type").startsWith("application/json"), "JSON");
        JsonNode body = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .orElseGet(Json::object);
        if (outage != 0) return error(outage, "outage");
        String path = exchange.getRequestURI().getPath().substring(ROOT.length());
        String id = path.substring(path.indexOf('/') + 1);
        return switch (method + " " + path.replaceFirst("^responses/.+", "responses/ID")) {
            case "GET history/item_ids" -> history(query);
            case "POST items/batch/retrieve" ->
                new Answer(
                        200,
                        body.required("item_ids")
                                .valueStream()
                                .map(one -> items.get(one.asText()))
                                .toList());
            case "POST responses" -> create(body);
            case "POST responses/ID" ->
                responses.containsKey(id) ? keep(body, responses.get(id).before(), List.of()) : error(404, "not_found");
            case "DELETE responses/ID" ->
                responses.remove(id) == null ? error(404, "not_found") : new Answer(200, Map.of());
            default -> throw new IllegalArgumentException("There is no such route.");
        };
    }

    private Answer history(Map<String, String> query) {
        int limit = Integer.parseInt(query.get("limit"));
        Entry previous = responses.get(query.get("previous_response_id"));
        List<String> ids = previous == null
                ? conversations.get(query.get("conversation_id"))
                : Stream.concat(
                                previous.before().stream(),
                                Api.each(previous.response().get("output"), "id").stream())
                        .toList();
        return ids == null
                ? error(404, "not_found")
                : new Answer(200, ids.subList(Math.max(0, ids.size() - limit), ids.size()));
    }

    private Answer create(JsonNode body) {
        require(body.size() == 3, "three fields");
        JsonNode response = body.required("response");
        if (responses.containsKey(response.required("id").asText())) return error(409, "conflict");
        List<String> history = body.required("history_item_ids")
                .valueStream()
                .map(JsonNode::asText)
                .toList();
        require(items.keySet().containsAll(history), "a history that exists");
        JsonNode input = body.required("input_items");
        require(Api.each(input, "id").stream().noneMatch(items::containsKey), "new input items");
        return keep(
                response,
                Stream.concat(history.stream(), Api.each(input, "id").stream()).toList(),
                input.valueStream().toList());
    }

    private Answer keep(JsonNode response, List<String> before, List<JsonNode> input) {
        String id = response.required("id").asText();
        require(id.matches("caresp_[A-Za-z0-9]{50}"), "a response id in Foundry's form");
        REQUIRED.forEach(field -> require(response.hasNonNull(field), field));
        response.forEachEntry(
                (field, _) -> require(REQUIRED.contains(field) || OPTIONAL.contains(field), "no " + field));
        require(response.at("/agent_reference/name").isTextual(), "the agent's name");
        String partition = id.substring("caresp_".length(), "caresp_".length() + 18);
        List<String> conversation = Objects.requireNonNullElseGet(
                conversations.get(response.at("/conversation/id").asText()), ArrayList::new);
        Stream.concat(input.stream(), response.get("output").valueStream()).forEach(item -> {
            String itemId = item.required("id").asText();
            require(itemId.matches("[a-z]+_" + partition + "[A-Za-z0-9]{32}"), "an item in its response's partition");
            require(item.has("type") && !item.has("response_id") && !item.has("agent_reference"), "a plain item");
            if (items.put(itemId, item) == null) conversation.add(itemId);
        });
        responses.put(id, new Entry(response, before));
        return new Answer(200, response);
    }

    private static void require(boolean holds, String what) {
        if (!holds) throw new IllegalArgumentException("Storage requires " + what + ".");
    }

    private static Answer error(int status, String code) {
        return new Answer(status, Map.of("error", Map.of("code", code, "message", "Refused.")));
    }

    @Override
    public void close() {
        server.close();
        synchronized (this) {
            if (!violations.isEmpty()) throw new AssertionError(violations);
        }
    }
}
