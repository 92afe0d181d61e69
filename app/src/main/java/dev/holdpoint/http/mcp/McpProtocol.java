package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.ErrorFormat;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The route {@code /mcp}. It keeps no session, so any replica can serve any message. */
public final class McpProtocol implements Protocol {
    static final String PATH = "/mcp";

    private static final int MAX_METHOD_LENGTH = 200;
    private static final Duration LIST_TTL = Duration.ofMinutes(1);
    private static final String INSTRUCTIONS = "Each agent is a tool, and each call starts a new run. Only a person can"
            + " answer a run's question. If a result says that the run is waiting, give the user its link, and call "
            + Tools.OUTCOME + " later.";

    private final EngineApi services;
    private final ObjectNode serverInfo;
    private final ResourceMetadata resource;
    private final ToolCalls calls;

    public McpProtocol(EngineApi services, String version, ResourceMetadata resource) {
        this.services = services;
        this.serverInfo = Json.object().put("name", "holdpoint").put("version", version);
        this.resource = resource;
        this.calls = new ToolCalls(services);
    }

    @Override
    public List<Route> routes() {
        return List.of(Route.post(PATH, replyingToErrors(this::take)), Route.get(PATH, replyingToErrors(this::resume)));
    }

    @Override
    public ErrorFormat errors() {
        return new ErrorFormat() {
            @Override
            public int invalidStatus() {
                return 400;
            }

            @Override
            public JsonNode body(RequestContext request, int status, RequestException error) {
                return McpError.of(status, error).replyTo(request.bodySoFar());
            }

            @Override
            public String challenge(RequestContext request) {
                return resource.challenge(request.baseUrl());
            }
        };
    }

    private static Route.Action replyingToErrors(Route.Action action) {
        return request -> {
            try {
                action.serve(request);
            } catch (McpError error) {
                request.reply(error.status(), "application/json", Json.bytes(error.replyTo(request.bodySoFar())));
            }
        };
    }

    private void take(RequestContext request) throws IOException, InterruptedException {
        JsonField message = request.body();
        if (!"2.0".equals(message.get("jsonrpc").json().textValue()))
            throw message.get("jsonrpc").wrong("must be \"2.0\"");
        if (!message.get("method").isGiven()
                && (message.get("result").isGiven() || message.get("error").isGiven())) {
            calls.takeResponse(request.caller(), message);
        } else {
            String method = message.get("method").text(MAX_METHOD_LENGTH);
            if (message.json().has("id")) {
                serve(request, method, message);
                return;
            }
            if (!method.startsWith("notifications/")) throw message.get("id").wrong("is required");
            if (method.equals("notifications/cancelled"))
                calls.cancel(request, message.get("params").get("requestId").json());
        }
        request.reply(202, "text/plain", new byte[0]);
    }

    private void serve(RequestContext request, String method, JsonField message)
            throws IOException, InterruptedException {
        JsonNode id = message.get("id").json();
        if (!Position.isId(id)) throw message.get("id").wrong("must be text or a whole number");
        Peer peer = new PeerDecoder(request::header).ofRequest(method, message.get("params"));
        ResultEncoder results = resultsFor(request, peer);
        if (method.equals("tools/call")) {
            calls.call(request, peer, results);
            return;
        }
        boolean handshake = peer.revision().hasHandshake();
        ObjectNode result = switch (method) {
            case "initialize" -> {
                request.setHeader(PeerDecoder.SESSION_HEADER, peer.newSessionId());
                yield about().put("protocolVersion", peer.revision().label()).set("serverInfo", serverInfo);
            }
            case "tools/list" -> Tools.list(services.agents().definitions());
            case String _ when handshake && method.equals("ping") -> Json.object();
            case String _
            when !handshake && method.equals("server/discover") ->
                about().set("supportedVersions", Json.tree(Revision.labels()));
            default ->
                throw new McpError(handshake ? 200 : 404, JsonRpc.NO_METHOD, "There is no method " + method + ".");
        };
        if (!handshake) result.put("ttlMs", LIST_TTL.toMillis()).put("cacheScope", "private");
        request.reply(results.response(id, result));
    }

    private static ObjectNode about() {
        ObjectNode about = Json.object().put("instructions", INSTRUCTIONS);
        about.putObject("capabilities").putObject("tools");
        return about;
    }

    private void resume(RequestContext request) throws IOException {
        Optional<Position> position = request.header("Last-Event-ID").map(Position::ofEventId);
        if (position.isEmpty()) {
            request.setHeader("Allow", "POST");
            throw new McpError(
                    405, JsonRpc.INVALID_REQUEST, "Use POST. A GET only resumes a stream, by Last-Event-ID.");
        }
        Peer peer = new PeerDecoder(request::header).ofSession();
        calls.resumeStream(request, peer, resultsFor(request, peer), position.get());
    }

    private ResultEncoder resultsFor(RequestContext request, Peer peer) {
        return new ResultEncoder(peer.revision(), request.baseUrl(), serverInfo);
    }
}
