package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.json.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.function.Predicate;

/** An open stream of server-sent events. */
public final class Frames implements AutoCloseable {
    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final HttpResponse<InputStream> response;
    private final BufferedReader lines;
    private final List<Frame> seen = new ArrayList<>();
    private final String method;
    private final String path;

    /** The id and the name are null if the frame has no such line. */
    public record Frame(String id, String name, JsonNode data) {
        /** By whichever field the protocol has for it. */
        public String kind() {
            return data.has("event")
                    ? data.get("event").asText()
                    : data.path("type").asText();
        }
    }

    /** The server opened no stream. */
    public static final class Refused extends AssertionError {
        public final int status;

        Refused(int status, String body) {
            super(status + " " + body);
            this.status = status;
        }
    }

    Frames(Api api, String method, String path, Object body) {
        this.method = method;
        this.path = path;
        var request = HttpRequest.newBuilder(URI.create(api.url() + path))
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(Api.bytes(body)));
        api.headers().forEach(request::header);
        response = client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofInputStream())
                .join();
        lines = new BufferedReader(new InputStreamReader(response.body(), UTF_8));
        if (response.statusCode() != 200)
            throw new Refused(response.statusCode(), lines.lines().toList().toString());
        assertThat(headers().firstValue("Content-Type").orElseThrow()).startsWith("text/event-stream");
    }

    public HttpHeaders headers() {
        return response.headers();
    }

    /** Reads up to the next frame that matches, and returns it. */
    public Frame until(Predicate<Frame> wanted) {
        while (next()) {
            if (wanted.test(seen.getLast())) return seen.getLast();
        }
        throw new AssertionError("The stream ended first, after " + seen);
    }

    public Frame untilText(String text) {
        return until(frame -> frame.data().toString().contains(text));
    }

    /** Reads past this many keep-alives, and drops the frames among them. */
    public void untilComments(int count) {
        assertThat(lines.lines().filter(line -> line.equals(": keep-alive")).limit(count))
                .hasSize(count);
    }

    /** Reads to the end, and returns every frame from the first. */
    public List<Frame> all() {
        try (this) {
            while (next()) {}
        }
        return seen();
    }

    public List<Frame> seen() {
        return List.copyOf(seen);
    }

    public static List<String> kinds(List<Frame> frames) {
        return frames.stream().map(Frame::kind).toList();
    }

    private boolean next() {
        var fields = new HashMap<String, String>();
        try {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (!line.isEmpty()) {
                    fields.put(line.substring(0, line.indexOf(": ")), line.substring(line.indexOf(": ") + 2));
                } else if (fields.containsKey("data")) {
                    JsonNode data = Json.parse(fields.get("data")).orElse(TextNode.valueOf(fields.get("data")));
                    OpenApi.checkFrame(method, path, data);
                    return seen.add(new Frame(fields.get("id"), fields.get("event"), data));
                }
            }
            return false;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        client.shutdownNow();
    }

    /** Holds a Responses stream to the protocol's order and numbering, and returns its final response. */
    public static JsonNode finalResponse(List<Frame> frames) {
        var done = Json.array();
        var text = new StringBuilder();
        for (int i = 0; i < frames.size(); i++) {
            Frame frame = frames.get(i);
            assertThat(frame.data().get("sequence_number").asInt()).isEqualTo(i);
            assertThat(frame).isEqualTo(new Frame(null, frame.kind(), frame.data()));
            if (frame.data().has("output_index"))
                assertThat(frame.data().get("output_index").asInt()).isEqualTo(done.size());
            switch (frame.kind()) {
                case "response.output_item.added" -> text.setLength(0);
                case "response.output_text.delta" ->
                    text.append(frame.data().get("delta").asText());
                case "response.output_text.done" ->
                    assertThat(text).hasToString(frame.data().get("text").asText());
                case "response.output_item.done" -> done.add(frame.data().get("item"));
                default -> {}
            }
        }
        String message =
                "content_part.added (output_text.delta (output_text.annotation.added )*)+output_text.done content_part.done";
        String call = "function_call_arguments.delta function_call_arguments.done";
        assertThat(String.join(" ", kinds(frames)).replace("response.", ""))
                .matches("created in_progress (output_item.added (" + message + " |" + call
                        + " )?output_item.done )*(completed|incomplete|failed)");
        JsonNode response = frames.getLast().data().get("response");
        assertThat(response.get("output")).isEqualTo(done);
        return response;
    }
}
