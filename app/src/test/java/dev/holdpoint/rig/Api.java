package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.openai.client.OpenAIClient;
import com.openai.client.okhttp.OpenAIOkHttpClient;
import dev.holdpoint.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A client that holds every reply to the OpenAPI document. */
public record Api(String url, Map<String, String> headers) {
    public Api(String url) {
        this(url, Map.of("Content-Type", "application/json"));
    }

    public Api with(String name, String value) {
        var more = new HashMap<>(headers);
        more.put(name, value);
        return new Api(url, more);
    }

    /** JSON with single quotes in place of double ones. The values fill its {@code %s}. */
    @SuppressWarnings("AnnotateFormatMethod")
    public static JsonNode json(String template, Object... values) {
        return Json.parse(template.replace('\'', '"').formatted(values)).orElseThrow();
    }

    public static List<String> each(JsonNode list, String field) {
        return list.valueStream().map(item -> item.path(field).asText()).toList();
    }

    /** Text and bytes are sent as they are, and any other body as JSON. */
    public Reply send(String method, String path, Object body) {
        Reply reply = Http.send(method, url + path, headers, body == null ? null : bytes(body));
        OpenApi.check(method, path, reply);
        return reply;
    }

    static byte[] bytes(Object body) {
        return switch (body) {
            case byte[] bytes -> bytes;
            case String text -> text.getBytes(UTF_8);
            default -> Json.bytes(body);
        };
    }

    public JsonNode get(String path) {
        return send("GET", path, null).expect(200);
    }

    public JsonNode post(String path, Object body) {
        return send("POST", path, body).expect(200);
    }

    public Frames stream(String path) {
        return new Frames(this, "GET", path, null);
    }

    public Frames stream(String path, Object body) {
        return new Frames(this, "POST", path, body);
    }

    /** A WebSocket to {@code /responses}, opened with this client's headers. */
    public ResponseSocketClient socket() {
        return new ResponseSocketClient(this);
    }

    /** Sends the requests as close together as threads allow. */
    public static <T> List<T> together(int count, IntFunction<T> request) {
        var barrier = new CyclicBarrier(count);
        List<Future<T>> replies;
        try (var threads = Executors.newCachedThreadPool()) {
            replies = IntStream.range(0, count)
                    .mapToObj(i -> threads.submit((Callable<T>) () -> {
                        barrier.await();
                        return request.apply(i);
                    }))
                    .toList();
        }
        return replies.stream()
                .map(reply -> {
                    if (reply.state() == Future.State.FAILED) throw new AssertionError(reply.exceptionNow());
                    return reply.resultNow();
                })
                .toList();
    }

    public String start(String agent, Map<String, ?> input) {
        return post("/runs", Map.of("graph_id", agent, "input", input))
                .get("run_id")
                .asText();
    }

    public String review(String code) {
        return start("code_review", Map.of("code_snippet", code, "language", "python"));
    }

    public String report(String issue) {
        return start("support_agent", Map.of("message", issue, "user_name", "Ada"));
    }

    public JsonNode state(String run) {
        return get("/runs/" + run + "/state");
    }

    /** The run's state once it has paused or ended. */
    public JsonNode settled(String run) {
        return Wait.until(
                () -> state(run), state -> !state.get("status").asText().equals("running"));
    }

    public Reply resume(String run, Object value) {
        return send("POST", "/runs/" + run + "/resume", Json.object().set("resume_value", Json.tree(value)));
    }

    /** Waits for the question, answers it, and waits for what follows. */
    public JsonNode answer(String run, Object value) {
        settled(run);
        resume(run, value).expect(200);
        return settled(run);
    }

    public String session(String agent) {
        return post("/sessions", Map.of("graph_id", agent, "metadata", Map.of("user_name", "Ada")))
                .get("id")
                .asText();
    }

    public Reply say(String session, Object content) {
        return send(
                "POST",
                "/sessions/" + session + "/turns",
                Map.of("input", List.of(Map.of("role", "user", "content", content))));
    }

    /** Sends a message, and polls its turn to the end. */
    public JsonNode turn(String session, Object content) {
        String path = "/sessions/" + session + "/turns/"
                + say(session, content).expect(200).get("id").asText();
        return Wait.until(() -> get(path), turn -> !turn.get("status").asText().equals("in_progress"));
    }

    /** Of a session's turn, or of a response. */
    public static String textOf(JsonNode turn) {
        if (turn.has("session_id")) return turn.at("/output/messages/0/content").asText();
        return turn.get("output")
                .valueStream()
                .map(item -> item.at("/content/0/text").asText())
                .collect(Collectors.joining());
    }

    /** A response to a request in the form that {@link #json} takes. */
    @SuppressWarnings("AnnotateFormatMethod")
    public JsonNode respond(String request, Object... values) {
        return post("/responses", json(request, values));
    }

    @SuppressWarnings("AnnotateFormatMethod")
    public Reply tryToRespond(String request, Object... values) {
        return send("POST", "/responses", json(request, values));
    }

    /** The official client. It checks each reply against its own types, and retries nothing. */
    public OpenAIClient openAi(String prefix) {
        return OpenAIOkHttpClient.builder()
                .baseUrl(url + prefix)
                .apiKey("unused")
                .maxRetries(0)
                .responseValidation(true)
                .build();
    }

    /** Signed in with the key that {@link Rig#withTeam} gives this name. */
    public Api as(String name) {
        return with("Authorization", "Bearer secret-of-" + name);
    }
}
