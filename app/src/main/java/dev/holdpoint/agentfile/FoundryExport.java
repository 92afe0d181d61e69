package dev.holdpoint.agentfile;

import dev.holdpoint.yaml.Entry;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Reads an agent as Foundry exports it, with its fields under {@code definition}. The result keeps the file's own nodes, so
 * that errors name their lines.
 */
final class FoundryExport {
    /** Foundry's other fields around a definition are its own records, such as ids, times and identities. */
    private static final List<String> KEPT_FROM_ENVELOPE = List.of("name", "description", "version");

    private static final String AS_A_SERVER =
            "Offer it as an mcp or openapi tool, or put it in a Foundry toolbox and use type: toolbox.";

    private FoundryExport() {}

    static boolean isExport(Entry root) {
        return root.find("definition").isPresent() || root.find("versions").isPresent();
    }

    /** The same agent, in the form of an agent file. */
    static Entry convert(Entry root) {
        Entry version =
                root.find("versions").map(versions -> versions.get("latest")).orElse(root);
        var fields = new LinkedHashMap<String, Entry>();
        for (Entry envelope : List.of(root, version)) {
            envelope.members().forEach((name, value) -> {
                if (KEPT_FROM_ENVELOPE.contains(name)) {
                    if (!value.text().isEmpty()) fields.put(name, value);
                } else if (AgentFile.FIELDS.contains(name) && !name.equals("$schema")) {
                    throw value.wrong("must be under definition, in a file that is exported from Foundry.");
                }
            });
        }
        version.get("definition").members().forEach((name, value) -> convert(name, value, fields));
        return version.withMembers(fields);
    }

    private static void convert(String name, Entry value, Map<String, Entry> fields) {
        switch (name) {
            case "kind" -> {
                if (!value.text().equalsIgnoreCase("prompt"))
                    throw value.wrong(
                            "is " + value.text()
                                    + ", and only Foundry's prompt agents can be served from a file. Write it as a graph in Java.");
            }
            case "reasoning" ->
                value.only(List.of("effort"))
                        .find("effort")
                        .ifPresent(effort -> fields.put("reasoning_effort", effort));
            case "text" ->
                value.only(List.of("format"))
                        .find("format")
                        .flatMap(FoundryExport::schemaOf)
                        .ifPresent(schema -> fields.put("output_schema", schema));
            case "tool_choice" -> {
                if (!value.isText() || !value.text().equals("auto"))
                    throw value.wrong(
                            "is Foundry's, and only auto is supported. Remove it, and say in the instructions when to use a tool.");
            }
            case "rai_config" ->
                throw value.wrong(
                        "names a guardrail that only Foundry applies. Set it on the model's deployment, and remove it here.");
            case "tools" -> {
                value.items().forEach(FoundryExport::requireServable);
                fields.put(name, value);
            }
            default -> fields.put(name, value);
        }
    }

    private static Optional<Entry> schemaOf(Entry format) {
        return switch (format.get("type").text()) {
            case "text" -> Optional.empty();
            case "json_schema" -> Optional.of(format.get("schema"));
            default ->
                throw format.wrong(
                        "is a format of Foundry's that needs a schema here. Replace text with output_schema.");
        };
    }

    private static void requireServable(Entry tool) {
        String type = tool.get("type").text();
        if (!ToolEntries.FIELDS.containsKey(type))
            throw tool.wrong("is a " + type + " tool, which only Foundry or its client runs. " + AS_A_SERVER);
        refuse(
                tool,
                "project_connection_id",
                "Replace it with headers or auth, such as headers: {Authorization: \"Bearer ${TOKEN}\"}.");
        refuse(
                tool,
                "vector_store_ids",
                "Replace it with sources, a list of the folders or sites that hold the documents.");
        refuse(tool, "openapi", "Save its spec as a file, and write {type: openapi, spec: FILE, base_url: URL}.");
    }

    private static void refuse(Entry tool, String field, String remedy) {
        tool.find(field).ifPresent(value -> {
            throw value.wrong("works only in Foundry. " + remedy);
        });
    }
}
