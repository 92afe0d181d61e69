package dev.holdpoint.agentfile;

import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Digests;
import dev.holdpoint.yaml.Entry;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What an agent file consists of: its own text, and that of its instructions, schema and OpenAPI documents.
 *
 * @param digest the same on every machine, whatever the files' places, encodings and line ends
 * @param files the files that it names, whether or not they exist
 */
record AgentContent(String digest, Set<Path> files) {
    private static final int DIGEST_LENGTH = 12;
    private static final Pattern REFERENCE = Pattern.compile("\\$ref[\"']?\\s*:\\s*[\"']?([^\"'#\\s,}]+)");

    /** {@code text} must have been read before {@code root} was, so that an edit in between is not taken for loaded. */
    static AgentContent of(String text, Entry root) {
        var texts = new LinkedHashMap<Path, String>();
        namedFiles(root).forEach(file -> add(file, texts));
        String[] parts = Stream.concat(Stream.of(text), texts.values().stream())
                .map(part -> part.replace("\r\n", "\n"))
                .toArray(String[]::new);
        return new AgentContent(Digests.of(parts).substring(0, DIGEST_LENGTH), Set.copyOf(texts.keySet()));
    }

    private static List<Path> namedFiles(Entry root) {
        try {
            Stream<Entry> specs = root.find("tools").stream()
                    .flatMap(tools -> tools.items().stream())
                    .flatMap(tool -> tool.find("spec").stream());
            return Stream.of(root.find("instructions_file").stream(), root.find("output_schema").stream(), specs)
                    .flatMap(entries -> entries)
                    .filter(Entry::isText)
                    .map(entry -> entry.resolve(entry.text()))
                    .toList();
        } catch (SettingException mistake) {
            // AgentFile meets the same mistake, and explains it.
            return List.of();
        }
    }

    private static void add(Path file, Map<Path, String> texts) {
        Path place = file.toAbsolutePath().normalize();
        if (texts.containsKey(place)) return;
        String text = Files.isRegularFile(place) ? FolderFiles.textOf(place) : "";
        texts.put(place, text);
        for (String reference :
                REFERENCE.matcher(text).results().map(found -> found.group(1)).toList()) {
            try {
                add(place.resolveSibling(reference.replace("%20", " ")), texts);
            } catch (InvalidPathException notAFile) {
                // The OpenAPI reader reports a reference that it cannot follow.
            }
        }
    }
}
