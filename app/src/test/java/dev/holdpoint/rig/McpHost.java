package dev.holdpoint.rig;

import static dev.holdpoint.rig.Api.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.Map;
import java.util.UUID;

/** A small client of {@code /mcp}. Its session is null in 2026-07-28, which has none. */
public record McpHost(Api api, String version, JsonNode capabilities, String session) {
    public static final String MODERN = "2026-07-28";
    public static final String ELICITS = "{'elicitation': {}}";

    /** The capabilities are in the form that {@link Api#json} takes. */
    public static McpHost connect(Api api, String version, String capabilities) {
        if (version.equals(MODERN)) return new McpHost(api, version, json(capabilities), null);
        Reply reply = api.send(
                "POST",
                "/mcp",
                json(
                        "{'jsonrpc': '2.0', 'id': 0, 'method': 'initialize', 'params': {'protocolVersion': '%s', 'capabilities': %s}}",
                        version, json(capabilities)));
        var host = new McpHost(
                api,
                reply.expect(200).at("/result/protocolVersion").asText(),
                json(capabilities),
                reply.header("Mcp-Session-Id"));
        host.send(json("{'jsonrpc': '2.0', 'method': 'notifications/initialized'}"))
                .expect(202);
        return host;
    }

    /** The same client, at another replica or with another key. */
    public McpHost at(Api other) {
        return new McpHost(other, version, capabilities, session);
    }

    public ObjectNode request(String method, JsonNode params) {
        ObjectNode request = Json.object()
                .put("jsonrpc", "2.0")
                .put("id", UUID.randomUUID().toString())
                .put("method", method)
                .set("params", params.deepCopy());
        if (session == null)
            request.withObject("/params/_meta")
                    .put("io.modelcontextprotocol/protocolVersion", version)
                    .set("io.modelcontextprotocol/clientCapabilities", capabilities);
        return request;
    }

    public ObjectNode toolCall(String tool, Map<String, ?> arguments) {
        return request("tools/call", Json.tree(Map.of("name", tool, "arguments", arguments)));
    }

    /** The client with the headers that this message needs. */
    public Api headersFor(JsonNode message) {
        Api versioned = api.with("MCP-Protocol-Version", version);
        if (session != null) return versioned.with("Mcp-Session-Id", session);
        Api named = versioned.with("Mcp-Method", message.path("method").asText());
        JsonNode name = message.at("/params/name");
        return name.isMissingNode() ? named : named.with("Mcp-Name", name.asText());
    }

    public Reply send(JsonNode message) {
        return headersFor(message).send("POST", "/mcp", message);
    }

    public Frames open(JsonNode request) {
        return headersFor(request).stream("/mcp", request);
    }

    /** The result, whether it comes as JSON or at the end of a stream. */
    public JsonNode result(JsonNode request) {
        Reply reply = send(request);
        var _ = reply.expect(200);
        String last = reply.text().strip().lines().toList().getLast().replaceFirst("^data: ", "");
        return Json.parse(last).orElseThrow().required("result");
    }

    public JsonNode call(String tool, Map<String, ?> arguments) {
        return result(toolCall(tool, arguments));
    }

    public JsonNode outcome(String run) {
        return call("get-run-outcome", Map.of("run_id", run));
    }

    /** 2025: responds to the elicitation of a question. */
    public Reply respond(String question, JsonNode reply) {
        return send(json("{'jsonrpc': '2.0', 'id': '%s'}", question)
                .<ObjectNode>deepCopy()
                .set("result", reply));
    }

    /** 2026: the call again, with the reply to one question. */
    public ObjectNode retry(String tool, String state, String question, JsonNode reply) {
        ObjectNode request = toolCall(tool, Map.of("message", "The same again"));
        request.withObject("/params")
                .put("requestState", state)
                .putObject("inputResponses")
                .set(question, reply);
        return request;
    }

    public static JsonNode accept(String content) {
        return json("{'action': 'accept', 'content': %s}", content.replace('\'', '"'));
    }

    public static Frames.Frame nextElicitation(Frames stream) {
        return stream.until(frame -> frame.data().path("method").asText().equals("elicitation/create"));
    }

    public static JsonNode resultOf(Frames stream) {
        return stream.all().getLast().data().required("result");
    }

    public static String textOf(JsonNode result) {
        return result.at("/content/0/text").asText();
    }
}
