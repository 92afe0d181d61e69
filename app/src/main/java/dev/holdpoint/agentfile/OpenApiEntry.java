package dev.holdpoint.agentfile;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.toolagent.Toolbox;
import dev.holdpoint.tools.OpenApiToolbox;
import dev.holdpoint.tools.Operation;
import dev.holdpoint.tools.ReplyRules;
import dev.holdpoint.tools.ToolPolicy;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a tool entry of the type {@code openapi}. */
record OpenApiEntry(ToolFields fields) {
    static final List<String> FIELDS = List.of("name", "spec", "base_url", "headers", "auth");

    private static final Logger LOG = LoggerFactory.getLogger(OpenApiEntry.class);
    private static final int MAX_TOOLS = 128;

    Toolbox toolbox(Entry tool, String label, ReplyRules replies) {
        Path file = tool.get("spec").sibling();
        JsonNode document = AgentFile.document(file);
        if (!document.path("openapi").asText().startsWith("3"))
            throw tool.get("spec").wrong("must name an OpenAPI 3 document.");
        var ownHeaders = new ArrayList<>(List.of("Idempotency-Key"));
        tool.find("headers")
                .ifPresent(headers -> ownHeaders.addAll(headers.members().keySet()));
        tool.find("auth")
                .filter(auth -> !auth.isText())
                .flatMap(auth -> auth.find("name"))
                .ifPresent(name -> ownHeaders.add(name.text()));
        List<Operation> operations = Operation.allIn(document).stream()
                .map(operation -> operation.withoutHeaders(ownHeaders))
                .toList();
        if (operations.isEmpty()) throw tool.get("spec").wrong("has no operation that can be called.");
        URI base = fields.url(tool.get("base_url"));
        if (base.getRawQuery() != null || base.getRawFragment() != null)
            throw tool.get("base_url").wrong("must have no query.");
        ToolPolicy policy = ToolFields.policy(
                tool, Optional.of(operations.stream().map(Operation::name).toList()));
        int offered = policy.allowed().map(Set::size).orElse(operations.size());
        if (offered > MAX_TOOLS)
            LOG.warn(
                    "{}",
                    tool.describe("makes " + offered + " tools, and OpenAI takes " + MAX_TOOLS
                            + " at most. Name the ones that the agent needs in allowed_tools."));
        // A path that comes from the environment may hold a key.
        String shown =
                tool.get("base_url").text().contains("${") && base.getRawPath().length() > 1
                        ? base.getScheme() + "://" + base.getRawAuthority() + "/***"
                        : base.toString().replaceFirst("/+$", "");
        return new OpenApiToolbox(label, operations, base, shown, fields.auth(tool, true), policy, replies);
    }
}
