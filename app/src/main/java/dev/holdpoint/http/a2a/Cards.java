package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.json.Json;
import java.util.List;

/** Writes agent cards. A client that does not declare version 1.0 also gets the fields of 0.3. */
record Cards(boolean needsSignIn) {
    private static final List<String> VERSIONS = List.of("1.0", "0.3");

    ObjectNode of(Agent agent, String url, Dialect reader) {
        ObjectNode card = Json.object()
                .put("name", agent.name())
                .put("description", agent.description())
                .put("version", agent.version());
        ArrayNode interfaces = card.putArray("supportedInterfaces");
        VERSIONS.forEach(version -> interfaces
                .addObject()
                .put("url", url)
                .put("protocolBinding", "JSONRPC")
                .put("protocolVersion", version));
        card.putObject("capabilities").put("streaming", true).put("pushNotifications", false);
        card.putArray("defaultInputModes").add("text/plain").add("application/json");
        card.putArray("defaultOutputModes").add("text/plain");
        card.putArray("skills")
                .addObject()
                .put("id", agent.name())
                .put("name", agent.name())
                .put("description", agent.description())
                .putArray("tags")
                .add(agent.name());
        if (reader == Dialect.V03)
            card.put("url", url).put("preferredTransport", "JSONRPC").put("protocolVersion", "0.3.0");
        if (!needsSignIn) return card;
        ObjectNode scheme = card.putObject("securitySchemes").putObject("bearer");
        scheme.putObject("httpAuthSecurityScheme").put("scheme", "Bearer");
        card.putArray("securityRequirements")
                .addObject()
                .putObject("schemes")
                .putObject("bearer")
                .putArray("list");
        if (reader == Dialect.V03) {
            scheme.put("type", "http").put("scheme", "bearer");
            card.putArray("security").addObject().putArray("bearer");
        }
        return card;
    }

    static boolean speaks(String version) {
        return VERSIONS.stream().anyMatch(known -> version.equals(known) || version.startsWith(known + "."));
    }
}
