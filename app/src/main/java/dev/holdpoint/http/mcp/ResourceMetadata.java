package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;

/** Tells an MCP client where to get a token (RFC 9728). With no {@code issuers}, there is nothing to tell. */
public record ResourceMetadata(List<String> issuers) implements Protocol {
    private static final String PATH = "/.well-known/oauth-protected-resource" + McpProtocol.PATH;

    @Override
    public List<Route> routes() {
        return List.of(Route.get(PATH, this::show).openToAll());
    }

    String challenge(String server) {
        return issuers.isEmpty() ? "Bearer" : "Bearer resource_metadata=\"" + server + PATH + "\"";
    }

    private void show(RequestContext request) throws IOException {
        if (issuers.isEmpty()) throw RequestException.notFound("metadata, since HOLDPOINT_JWT_ISSUER is not set");
        ObjectNode metadata = Json.object()
                .put("resource", request.baseUrl() + McpProtocol.PATH)
                .put("resource_name", "Holdpoint");
        metadata.set("authorization_servers", Json.tree(issuers));
        metadata.putArray("bearer_methods_supported").add("header");
        request.reply(metadata);
    }
}
