package dev.holdpoint.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** Tries each protocol of a deployed server as a client would. It leaves no thread behind. */
final class RemoteChecks {
    private final Remote server;
    private final String url;
    private final Report report;

    RemoteChecks(Remote server, Report report) {
        this.server = server;
        this.url = server.url();
        this.report = report;
    }

    void run() throws InterruptedException {
        if (!report.check("health", this::health)) return;
        report.check(
                "readiness",
                () -> server.json("GET", "/readiness", null).path("status").asText());
        report.check(
                "a2a card",
                () -> pointsHere(server.json("GET", "/.well-known/agent-card.json", null)
                        .path("url")
                        .asText()));
        report.check(
                "openapi",
                () -> pointsHere(server.json("GET", "/openapi-foundry.json", null)
                        .at("/servers/0/url")
                        .asText()));
        if (!report.check("sign-in", this::signIn)) return;
        report.check(
                "runs",
                () -> server.json("GET", "/runs?limit=1", null).has("data")
                        ? "They can be listed."
                        : unexpected("/runs"));
        report.check("sessions", () -> {
            var _ = server.json(
                    "DELETE",
                    "/sessions/"
                            + UUID.fromString(server.json("POST", "/sessions", Json.object())
                                    .path("id")
                                    .asText()),
                    null);
            return "One was opened and deleted.";
        });
        report.check(
                "chat",
                () -> server.json("GET", "/v1/models", null).path("data").size() + " agents are listed as models.");
        report.check(
                "a2a",
                () -> server.json(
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
        JsonNode health = server.json("GET", "/health", null);
        if (!health.has("graphs")) return unexpected("/health");
        if (health.path("model").asText().equals("offline"))
            report.warn("model", "The offline model is answering. Configure one on the server.");
        return "Holdpoint " + health.path("version").asText() + ", on "
                + health.path("store").asText() + ", with the model "
                + health.path("model").asText() + ".";
    }

    private String signIn() throws InterruptedException {
        boolean open = isOpen();
        if (open && !server.isLocal())
            report.warn(
                    "sign-in",
                    "Anyone who can reach this server may use it. Set HOLDPOINT_API_KEYS or HOLDPOINT_JWT_ISSUER.");
        if (!open && !server.hasKey())
            throw new SettingException("The server needs a key. Run this again with --key or --token-file.");
        var _ = server.json("GET", "/agents", null);
        return open ? "None is needed." : "The key is accepted.";
    }

    private String responses() throws InterruptedException {
        var frames = new ArrayList<JsonNode>(List.of(Json.object()));
        server.stream(
                "POST",
                "/responses",
                Json.object()
                        .put("model", "assistant")
                        .put("input", "Answer in one word: are you there?")
                        .put("store", false)
                        .put("stream", true),
                frames::add);
        JsonNode last = frames.getLast();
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

    private boolean isOpen() throws InterruptedException {
        try {
            return server.withoutKey().json("GET", "/agents", null).has("data");
        } catch (Remote.Failed refused) {
            return false;
        }
    }
}
