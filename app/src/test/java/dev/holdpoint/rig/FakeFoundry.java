package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A project's API for agents. It refuses what the published definition refuses, by the rules in foundry-agents.yaml. */
public final class FakeFoundry implements AutoCloseable {
    public static final String TOKEN = "foundry-token";

    private static final Pattern ROUTE =
            Pattern.compile("/api/projects/p/agents/([a-zA-Z0-9](?:[a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?)(/versions(/1)?)?");

    private final Map<String, JsonNode> agents = new ConcurrentHashMap<>();
    private final Queue<Answer> scripted = new ConcurrentLinkedQueue<>();
    private final Loopback server = new Loopback(this::serve);

    private record Answer(int status, JsonNode body) {}

    /** Each request takes the next of these, while there are any. */
    public FakeFoundry thenAnswer(int status, String body) {
        scripted.add(new Answer(status, Api.json(body)));
        return this;
    }

    public String project() {
        return server.url() + "/api/projects/p";
    }

    /** Their definitions, by name. */
    public Map<String, JsonNode> agents() {
        return Map.copyOf(agents);
    }

    private void serve(HttpExchange exchange) throws IOException {
        JsonNode body = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .orElseGet(Json::object);
        Answer answer = scripted.isEmpty() ? answer(exchange, body) : scripted.remove();
        exchange.sendResponseHeaders(answer.status(), 0);
        exchange.getResponseBody().write(Json.bytes(answer.body()));
        exchange.close();
    }

    private Answer answer(HttpExchange exchange, JsonNode body) throws IOException {
        if (!("Bearer " + TOKEN).equals(exchange.getRequestHeaders().getFirst("Authorization")))
            return error(401, "unauthorized", "No token.");
        Matcher route = ROUTE.matcher(exchange.getRequestURI().getPath());
        if (!route.matches()) return error(404, "not_found", "No route.");
        String name = route.group(1);
        return switch (exchange.getRequestMethod() + requireNonNullElse(route.group(2), "")) {
            case "POST/versions" -> create(exchange, name, body);
            case "GET/versions/1" -> new Answer(200, Api.json("{'version': '1', 'status': 'active'}"));
            case "DELETE" ->
                agents.remove(name) == null
                        ? error(404, "not_found", "No agent.")
                        : new Answer(200, Api.json("{'deleted': true}"));
            default -> error(405, "bad_request", "No such method.");
        };
    }

    private Answer create(HttpExchange exchange, String name, JsonNode body) throws IOException {
        JsonNode kind = body.at("/definition/kind");
        JsonNode rules;
        try (InputStream in = FakeFoundry.class.getResourceAsStream("/foundry-agents.yaml")) {
            rules = new YAMLMapper().readTree(in).path(kind.asText());
        }
        if (!exchange.getRequestURI()
                .getQuery()
                .equals("api-version=" + rules.path("version").asText()))
            return error(400, "bad_request", "No such kind in this version.");
        if (!rules.path("feature")
                .asText()
                .equals(requireNonNullElse(exchange.getRequestHeaders().getFirst("Foundry-Features"), "")))
            return error(403, "preview_feature_required", "");
        Schema schema = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(rules.get("definition"));
        var faults = schema.validate(body.get("definition"));
        if (!faults.isEmpty() || body.path("description").asText().length() > 512)
            return error(400, "bad_request", faults.toString());
        if (!agents.getOrDefault(name, body.get("definition")).get("kind").equals(kind))
            return error(400, "bad_request", "Agent kind mismatch");
        agents.put(name, body.get("definition"));
        return new Answer(200, Api.json("{'version': '1', 'status': 'creating'}"));
    }

    private static Answer error(int status, String code, String message) {
        return new Answer(status, Json.tree(Map.of("error", Map.of("code", code, "message", message))));
    }

    @Override
    public void close() {
        server.close();
    }
}
