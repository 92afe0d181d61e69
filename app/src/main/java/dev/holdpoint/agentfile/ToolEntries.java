package dev.holdpoint.agentfile;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.search.Libraries;
import dev.holdpoint.toolagent.FileSearch;
import dev.holdpoint.toolagent.Toolbox;
import dev.holdpoint.tools.ReplyRules;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the entries under {@code tools}. */
record ToolEntries(ToolFields fields, Libraries libraries, Pool replyMemory) {
    private static final List<String> POLICY = List.of("type", "allowed_tools", "require_approval", "timeout_seconds");

    /** The allowed fields of each tool type. */
    static final Map<String, List<String>> FIELDS = Map.of(
            "mcp",
            with(POLICY, McpEntry.FIELDS),
            "toolbox",
            with(POLICY, List.of("name", "version")),
            "openapi",
            with(POLICY, OpenApiEntry.FIELDS),
            "file_search",
            List.of("type", "name", "description", "sources", "base_url"),
            "agent",
            List.of("type", "name", "description"));

    private static List<String> with(List<String> shared, List<String> own) {
        return Stream.concat(shared.stream(), own.stream()).toList();
    }

    /** Returns the tool's type, after checking that the entry has only that type's fields. */
    static String typeOf(Entry tool) {
        String type = tool.get("type").choice("tool type", FIELDS.keySet());
        tool.only(requireNonNull(FIELDS.get(type)));
        return type;
    }

    String labelOf(Entry tool) {
        return switch (typeOf(tool)) {
            case "mcp" -> fields.plainName(tool.get("server_label"));
            case "openapi" ->
                tool.find("name")
                        .map(fields::plainName)
                        .orElseGet(
                                () -> String.valueOf(tool.get("spec").sibling().getFileName())
                                        .replaceFirst("\\.\\w+$", ""));
            case "file_search" -> tool.find("name").map(fields::plainName).orElse("file_search");
            default -> fields.plainName(tool.get("name"));
        };
    }

    /** Builds the toolbox for an entry of any type except {@code agent}. */
    Toolbox toolbox(Entry tool, int longestResult) {
        if (typeOf(tool).equals("file_search")) return fileSearch(tool);
        var replies = new ReplyRules(replyMemory, longestResult, Scrubber.NONE.andPossible(fields.secretsIn(tool)));
        return switch (typeOf(tool)) {
            case "mcp" -> new McpEntry(fields).server(tool, labelOf(tool), replies);
            case "toolbox" -> new McpEntry(fields).foundryToolbox(tool, labelOf(tool), replies);
            default -> new OpenApiEntry(fields).toolbox(tool, labelOf(tool), replies);
        };
    }

    private Toolbox fileSearch(Entry tool) {
        List<URI> sources =
                tool.get("sources").items().stream().map(this::source).toList();
        if (sources.isEmpty()) throw tool.get("sources").wrong("must name a folder, a file or a site.");
        Optional<String> baseUrl = tool.find("base_url")
                .map(given -> DocsSettings.baseUrl(fields.value(given))
                        .orElseThrow(() -> given.wrong("must start with http:// or https://.")));
        return new FileSearch(
                labelOf(tool),
                tool.find("description")
                        .map(Entry::text)
                        .orElse("Searches the documents, and returns passages to cite."),
                libraries.of(sources, baseUrl));
    }

    private URI source(Entry entry) {
        if (fields.value(entry).matches("(?i)https?://.*")) return fields.url(entry);
        Path path = entry.resolve(fields.value(entry)).toAbsolutePath().normalize();
        if (!Files.exists(path)) throw entry.wrong("names " + path + ", which does not exist.");
        return path.toUri();
    }
}
