package dev.holdpoint.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Tries each protocol of a deployed server as a client would. It leaves no thread behind. */
final class RemoteChecks {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);

    private final String url;
    private final boolean local;
    private final Optional<String> key;
    private final Report report;
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(5))
            .build();

    RemoteChecks(String given, Optional<String> key, Report report) {
        String address = given.strip().replaceFirst("(/openai)?(/v1)?/*$", "");
        this.local = address.matches("(https?://)?(localhost|127\\.0\\.0\\.1|\\[::1]).*");
        this.url = address.contains("://") ? address : (local ? "http://" : "https://") + address;
        if (Environment.httpUrl(url).isEmpty())
            throw new SettingException("The URL must look like https://holdpoint.example.com.");
        this.key = key.map(String::strip);
        if (this.key.filter(text -> !text.matches("[!-~]+")).isPresent())
            throw new SettingException("--key has a character that a key cannot have.");
        this.report = report;
    }

    void run() throws InterruptedException {
        if (!report.check("health", this::health)) return;
        report.check(
                "readiness",
                () -> json("GET", "/readiness", null).path("status").asText());
        report.check(
                "a2a card",
                () -> pointsHere(json("GET", "/.well-known/agent-card.json", null)
                        .path("url")
                        .asText()));
        report.check(
                "openapi",
                () -> pointsHere(json("GET", "/openapi-foundry.json", null)
                        .at("/servers/0/url")
                        .asText()));
        if (!report.check("sign-in", this::signIn)) return;
        report.check(
                "runs",
                () -> json("GET", "/runs?limit=1", null).has("data") ? "They can be listed." : unexpected("/runs"));
        report.check("sessions", () -> {
            var _ = json(
                    "DELETE",
                    "/sessions/"
                            + UUID.fromString(json("POST", "/sessions", Json.object())
                                    .path("id")
                                    .asText()),
                    null);
            return "One was opened and deleted.";
        });
        report.check(
                "chat", () -> json("GET", "/v1/models", null).path("data").size() + " agents are listed as models.");
        report.check(
                "a2a",
                () -> json(
                                        "POST",
                                        "/a2a",
                                        Json.object()
                                                .put("jsonrpc", "2.0")
                                                .put("id", 1)
                                                .put("method", "ListTasks")
                                                .set("params", Json.object().put("pageSize", 1)))
                                .has("result")
                        ? "Tasks can be listed."
                        : unexpected("/a2a"));
        report.check("responses", this::responses);
    }

    private String health() throws InterruptedException {
        JsonNode health = json("GET", "/health", null);
        if (!health.has("graphs")) return unexpected("/health");
        if (health.path("model").asText().equals("offline"))
            report.warn("model", "The offline model is answering. Configure one on the server.");
        return "Holdpoint " + health.path("version").asText() + ", on "
                + health.path("store").asText() + ", with the model "
                + health.path("model").asText() + ".";
    }

    private String signIn() throws InterruptedException {
        boolean open = send("GET", "/agents", null, Optional.empty()).statusCode() == 200;
        if (open && !local)
            report.warn(
                    "sign-in",
                    "Anyone who can reach this server may use it. Set HOLDPOINT_API_KEYS or HOLDPOINT_JWT_ISSUER.");
        if (!open && key.isEmpty())
            throw new SettingException("The server needs a key. Run this again with --key or --token-file.");
        var _ = json("GET", "/agents", null);
        return open ? "None is needed." : "The key is accepted.";
    }

    private String responses() throws InterruptedException {
        HttpResponse<String> reply = require(
                "POST",
                "/responses",
                Json.object()
                        .put("model", "assistant")
                        .put("input", "Answer in one word: are you there?")
                        .put("store", false)
                        .put("stream", true));
        JsonNode last = reply.body()
                .lines()
                .filter(line -> line.startsWith("data:"))
                .reduce((_, later) -> later)
                .flatMap(line -> Json.parse(line.substring("data:".length())))
                .orElseGet(Json::object);
        return switch (last.path("type").asText()) {
            case "response.completed" -> "A streamed reply arrived whole.";
            case "response.failed" ->
                throw new SettingException(last.at("/response/error/message").asText()
                        + " Run `holdpoint doctor` with the server's settings.");
            default ->
                throw new SettingException(
                        "The stream did not end with response.completed. A proxy in front may be cutting it short.");
        };
    }

    private String pointsHere(String advertised) {
        if (!advertised.regionMatches(true, 0, url, 0, url.length())) {
            throw new SettingException("It sends callers to " + advertised
                    + ". If they cannot reach that, set HOLDPOINT_PUBLIC_URL=" + url + " on the server.");
        }
        return advertised;
    }

    private String unexpected(String path) {
        throw new SettingException(url + path + " did not answer as Holdpoint does. Check the URL.");
    }

    private JsonNode json(String method, String path, @Nullable JsonNode body) throws InterruptedException {
        return Json.parse(require(method, path, body).body()).orElseGet(Json::object);
    }

    private HttpResponse<String> require(String method, String path, @Nullable JsonNode body)
            throws InterruptedException {
        HttpResponse<String> reply = send(method, path, body, key);
        if (reply.statusCode() == 200) return reply;
        String said = Json.parse(reply.body())
                .map(json -> json.has("detail")
                        ? json.path("detail").asText()
                        : json.at("/error/message").asText())
                .orElse("");
        throw new SettingException(path + " answered " + reply.statusCode() + ". " + Text.shorten(said, 300));
    }

    private HttpResponse<String> send(String method, String path, @Nullable JsonNode body, Optional<String> bearer)
            throws InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path))
                .timeout(TIMEOUT)
                .header("Content-Type", "application/json")
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(Json.bytes(body)));
        bearer.ifPresent(token -> request.header("Authorization", "Bearer " + token));
        try {
            return client.send(request.build(), HttpResponse.BodyHandlers.ofString());
        } catch (IOException e) {
            throw new SettingException(url + " did not answer (" + e.getClass().getSimpleName()
                    + "). Check the address, and that the server is running.");
        }
    }
}
