package dev.holdpoint.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The commands' HTTP client for a running server. */
final class Remote {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);

    private final String url;
    private final boolean local;
    private final Optional<String> key;
    private final String visitor = Visitors.newSecret();
    private final HttpClient client =
            HttpClients.builder().connectTimeout(Duration.ofSeconds(5)).build();

    /** A failed request. The status is 0 if there was no reply. */
    static final class Failed extends SettingException {
        private final int status;

        Failed(int status, String message) {
            super(message);
            this.status = status;
        }

        boolean isTemporary() {
            return status == 0 || status > 501;
        }

        int status() {
            return status;
        }
    }

    Remote(String given, Optional<String> key) {
        String address = given.strip().replaceFirst("(/openai)?(/v1)?/*$", "");
        this.local = address.matches("(https?://)?(localhost|127\\.0\\.0\\.1|\\[::1])(:\\d+)?(/.*)?");
        this.url = address.contains("://") ? address : (local ? "http://" : "https://") + address;
        if (Environment.httpUrl(url).isEmpty())
            throw new SettingException("The URL must look like https://holdpoint.example.com.");
        this.key = key.map(String::strip);
        if (this.key.filter(text -> !text.matches("[!-~]+")).isPresent())
            throw new SettingException("--key has a character that a key cannot have.");
    }

    String url() {
        return url;
    }

    boolean isLocal() {
        return local;
    }

    boolean hasKey() {
        return key.isPresent();
    }

    Remote withoutKey() {
        return new Remote(url, Optional.empty());
    }

    /** {@code headers} alternates names and values. */
    JsonNode json(String method, String path, @Nullable JsonNode body, String... headers) throws InterruptedException {
        try (InputStream reply = send(method, path, body, headers)) {
            return Json.parse(new String(reply.readAllBytes(), UTF_8)).orElseGet(Json::object);
        } catch (IOException e) {
            throw noAnswer(e);
        }
    }

    /** Passes each server-sent event's data to the listener, until the stream ends. */
    void stream(String method, String path, @Nullable JsonNode body, Consumer<JsonNode> listener)
            throws InterruptedException {
        try (var lines = new BufferedReader(new InputStreamReader(send(method, path, body), UTF_8))) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.startsWith("data:"))
                    Json.parse(line.substring("data:".length())).ifPresent(listener);
            }
        } catch (IOException e) {
            throw noAnswer(e);
        }
    }

    private InputStream send(String method, String path, @Nullable JsonNode body, String... headers)
            throws IOException, InterruptedException {
        HttpRequest.Builder request = Proxies.request(URI.create(url + path))
                .timeout(TIMEOUT)
                .header("Content-Type", "application/json")
                .header(Visitors.HEADER, visitor)
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(Json.bytes(body)));
        if (headers.length > 0) request.headers(headers);
        key.ifPresent(token -> request.header("Authorization", "Bearer " + token));
        HttpResponse<InputStream> reply = client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
        if (reply.statusCode() == 200) return reply.body();
        try (InputStream errorBody = reply.body()) {
            JsonNode json =
                    Json.parse(new String(errorBody.readAllBytes(), UTF_8)).orElseGet(Json::object);
            String said = Stream.of("/detail", "/detail/0/msg", "/error/message")
                    .map(place -> json.at(place).asText())
                    .collect(Collectors.joining());
            throw new Failed(
                    reply.statusCode(), path + " answered " + reply.statusCode() + ". " + Text.shorten(said, 300));
        }
    }

    private Failed noAnswer(IOException failure) {
        return new Failed(
                0,
                url + " did not answer (" + failure.getClass().getSimpleName()
                        + "). Check the address, and that the server is running.");
    }
}
