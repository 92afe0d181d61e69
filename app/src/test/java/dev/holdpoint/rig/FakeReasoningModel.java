package dev.holdpoint.rig;

import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A current OpenAI model. It refuses tools on chat completions, and holds a Responses request to the rules of OpenAI and of
 * a Foundry project. It calls the first tool that it is offered, and answers once it has a result.
 */
public final class FakeReasoningModel implements AutoCloseable {
    public static final String ENCRYPTED = "gAAAA-encrypted-reasoning";

    private final Loopback server = new Loopback(this::serve);
    private final List<Request> requests = new CopyOnWriteArrayList<>();

    public record Request(String uri, String authorization, JsonNode body) {}

    public String url() {
        return server.url();
    }

    public List<Request> requests() {
        return List.copyOf(requests);
    }

    private void serve(HttpExchange exchange) throws IOException {
        JsonNode body = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .orElseThrow();
        String uri = exchange.getRequestURI().toString();
        requests.add(new Request(uri, exchange.getRequestHeaders().getFirst("Authorization"), body));
        var call = new ModelCall(exchange, body);
        Optional<String> refusal = uri.endsWith("/v1/responses")
                ? refusalOf(body)
                : Optional.of("Function tools with reasoning_effort are not supported for m in /v1/chat/completions.")
                        .filter(_ -> body.has("tools"));
        if (refusal.isPresent()) {
            call.refuse(400, Json.text(Map.of("error", Map.of("message", refusal.get()))), Map.of());
        } else if (uri.endsWith("/v1/responses")) {
            respond(call, body);
        } else {
            call.text("Over chat.");
            call.finish("stop");
        }
        exchange.close();
    }

    private static Optional<String> refusalOf(JsonNode body) {
        if (body.path("store").asBoolean(true)) return Optional.of("This test allows no storage.");
        for (String field : List.of("messages", "stop", "seed", "max_tokens", "reasoning_effort", "response_format"))
            if (body.has(field)) return Optional.of("Unknown parameter: " + field);
        for (JsonNode tool : body.path("tools"))
            if (!tool.has("name") || !tool.has("strict")) return Optional.of("A tool needs name and strict.");
        List<String> called = body.path("input")
                .valueStream()
                .filter(item -> item.has("arguments"))
                .map(item -> item.path("call_id").asText())
                .toList();
        for (JsonNode item : body.path("input")) {
            if (!item.has("type") || item.has("id")) return Optional.of("An item needs a type, and no id.");
            if (item.has("output") && !called.contains(item.path("call_id").asText()))
                return Optional.of("No tool call found for function call output.");
            if (item.get("type").asText().equals("reasoning")
                    && !(item.has("summary")
                            && item.path("encrypted_content").asText().equals(ENCRYPTED)))
                return Optional.of("A bad item.");
        }
        return Optional.empty();
    }

    private static void respond(ModelCall call, JsonNode body) throws IOException {
        boolean calls = body.has("tools") && body.get("input").findValue("output") == null;
        call.event("{'type': 'response.created', 'response': {'error': null}}");
        call.event("{'type': 'response.output_item.added', 'item': {'type': 'reasoning', 'encrypted_content': 'gA'}}");
        call.event(
                "{'type': 'response.output_item.done', 'item': {'type': 'reasoning', 'id': 'rs_1', 'summary': [], 'encrypted_content': '%s'}}",
                ENCRYPTED);
        String text = calls ? "Let me look." : "Over Responses.";
        call.event("{'type': 'response.output_text.delta', 'delta': '%s'}", text);
        call.event(
                "{'type': 'response.output_item.done', 'item': {'type': 'message', 'id': 'msg_1', 'phase': '%s', 'content': [{'type': 'output_text', 'text': '%s'}]}}",
                calls ? "commentary" : "final_answer", text);
        if (calls) {
            call.event(
                    "{'type': 'response.output_item.done', 'item': {'type': 'function_call', 'id': 'fc_1', 'call_id': 'call_1', 'name': %s, 'arguments': %s}}",
                    body.at("/tools/0/name"),
                    Json.tree(json(body.at("/tools/0/parameters/properties").has("message")
                                    ? "{'message': 'Do it'}"
                                    : "{'id': 'A-1'}")
                            .toString()));
        }
        call.event("""
                {'type': 'response.completed', 'response': {'status': 'completed', 'error': null, 'usage': {'input_tokens': 10,
                 'output_tokens': 5, 'input_tokens_details': {'cached_tokens': 2}, 'output_tokens_details': {'reasoning_tokens': 3}}}}""");
    }

    @Override
    public void close() {
        server.close();
    }
}
