package dev.holdpoint.agentfile;

import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.Toolbox;
import dev.holdpoint.tools.OpenApiToolbox;
import dev.holdpoint.tools.Operation;
import dev.holdpoint.tools.ReplyRules;
import dev.holdpoint.tools.ToolPolicy;
import dev.holdpoint.tools.openapi.ApiDocument;
import dev.holdpoint.tools.openapi.OwnHeaders;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a tool entry of the type {@code openapi}. */
record OpenApiEntry(ToolFields fields) {
    static final List<String> FIELDS = List.of("name", "spec", "base_url", "headers", "auth");

    private static final Logger LOG = LoggerFactory.getLogger(OpenApiEntry.class);

    /** Half of the 128 tools that OpenAI takes, since an agent's other entries count too. */
    private static final int MANY_TOOLS = 64;

    private static final int MANY_KILOBYTES = 100;

    Toolbox toolbox(Entry tool, String label, ReplyRules replies) {
        var document = new ApiDocument(tool.get("spec").sibling());
        URI base = fields.url(tool.get("base_url"));
        if (base.getRawQuery() != null || base.getRawFragment() != null)
            throw tool.get("base_url").wrong("must have no query.");
        ToolPolicy policy;
        List<Operation> operations;
        try {
            policy = ToolFields.policy(tool, Optional.of(document.operationNames()));
            Predicate<String> wanted =
                    name -> policy.allowed().map(names -> names.contains(name)).orElse(true);
            operations = document.operations(wanted, base, ownHeaders(tool));
        } finally {
            // A warning may be the reason for an error, such as an unknown name in allowed_tools.
            document.warnings().forEach(warning -> LOG.warn("{}", warning));
        }
        for (String name : policy.allowed().stream()
                .flatMap(names -> names.stream().sorted())
                .toList()) {
            if (operations.stream().noneMatch(operation -> operation.name().equals(name)))
                throw tool.get("allowed_tools").wrong("names " + name + ", which cannot be called.");
        }
        if (operations.isEmpty() && policy.allowed().isEmpty())
            throw tool.get("spec").wrong("has no operation that can be called.");
        warnIfLarge(tool, operations);
        // A path that comes from the environment may hold a key.
        String shown =
                tool.get("base_url").text().contains("${") && base.getRawPath().length() > 1
                        ? base.getScheme() + "://" + base.getRawAuthority() + "/***"
                        : base.toString().replaceFirst("/+$", "");
        return new OpenApiToolbox(label, operations, base, shown, fields.auth(tool, true), policy, replies);
    }

    private OwnHeaders ownHeaders(Entry tool) {
        var given = new HashMap<String, Entry>();
        tool.find("headers").ifPresent(headers -> given.putAll(headers.members()));
        tool.find("auth")
                .filter(auth -> !auth.isText())
                .ifPresent(auth -> auth.find("name").ifPresent(name -> given.put(name.text(), auth.get("value"))));
        return new OwnHeaders(
                Stream.concat(Stream.of("Idempotency-Key"), given.keySet().stream())
                        .toList(),
                given.entrySet().stream()
                        .filter(header -> header.getKey().equalsIgnoreCase("Cookie"))
                        .flatMap(header ->
                                Stream.of(fields.value(header.getValue()).split(";", -1)))
                        .map(cookie -> cookie.replaceFirst("=.*", "").strip())
                        .toList());
    }

    private static void warnIfLarge(Entry tool, List<Operation> operations) {
        long kilobytes = Math.ceilDiv(
                operations.stream()
                        .mapToLong(operation -> Json.bytes(operation.spec()).length)
                        .sum(),
                1_000);
        if (operations.size() > MANY_TOOLS || kilobytes > MANY_KILOBYTES)
            LOG.warn(
                    "{}",
                    tool.describe("makes " + operations.size() + " tools, which take " + kilobytes + " KB of a prompt."
                            + " Past 128 tools in all, the model has to search for them."
                            + " Name the ones that the agent needs in allowed_tools."));
    }
}
