package dev.holdpoint.agentfile;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Json;
import dev.holdpoint.yaml.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the agent files in a folder from the OpenAPI documents, their parts and the JSON Schemas that may lie beside them. */
final class FolderFiles {
    private static final Logger LOG = LoggerFactory.getLogger(FolderFiles.class);
    private static final Pattern OPENAPI = Pattern.compile("(?m)^[\"']?(openapi|swagger)[\"']?\\s*:");

    private FolderFiles() {}

    /** The YAML files and jars. Hidden files are skipped, since editors, macOS and Kubernetes mounts create them. */
    static List<Path> in(Path place) {
        if (Files.isRegularFile(place)) return List.of(place);
        list(place, "json").stream()
                .filter(file -> Json.parse(textOf(file))
                        .filter(json -> json.has("instructions")
                                || json.path("definition").has("instructions")
                                || json.at("/versions/latest").has("definition"))
                        .isPresent())
                .forEach(file ->
                        LOG.warn("{} looks like an agent, and is not served. Rename it to end in .yaml.", file));
        return list(place, "ya?ml|jar");
    }

    /** The file's agent, or empty if it holds something else. Whatever is in doubt counts as an agent, so that its mistakes are named. */
    static Optional<Entry> agentIn(Path file) {
        // A document can have more aliases than an agent file may, so it is recognised before it is parsed.
        if (OPENAPI.matcher(textOf(file)).find()) return Optional.empty();
        Entry root = Entry.read(file);
        Set<String> fields =
                root.isList() || root.isText() ? Set.of() : root.members().keySet();
        if (Stream.of("instructions", "instructions_file").anyMatch(fields::contains)) return Optional.of(root);
        boolean isSchema = fields.contains("properties")
                || (fields.contains("$schema")
                        && (!fields.contains("name")
                                || root.get("$schema").text().contains("json-schema.org")));
        if (isSchema || fields.contains("openapi") || fields.contains("swagger") || isReferredTo(file))
            return Optional.empty();
        return Optional.of(FoundryExport.isExport(root) ? FoundryExport.convert(root) : root);
    }

    private static boolean isReferredTo(Path file) {
        Pattern reference = Pattern.compile(
                "\\$ref[\"']?\\s*:\\s*[\"']?(\\./)?" + Pattern.quote(String.valueOf(file.getFileName())));
        return list(requireNonNull(file.toAbsolutePath().getParent()), "ya?ml|json").stream()
                .anyMatch(other ->
                        reference.matcher(textOf(other).replace("%20", " ")).find());
    }

    /** Empty if the file cannot be read, which whoever parses it then reports. */
    static String textOf(Path file) {
        try {
            return TextFiles.read(file);
        } catch (IOException unreadable) {
            return "";
        }
    }

    private static List<Path> list(Path folder, String extensions) {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> String.valueOf(file.getFileName()).matches("(?i)[^.].*\\.(" + extensions + ")")
                            && Files.isRegularFile(file))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw new SettingException("The agents in " + folder + " (HOLDPOINT_AGENTS_DIR) cannot be read: "
                    + e.getClass().getSimpleName() + ".");
        }
    }
}
