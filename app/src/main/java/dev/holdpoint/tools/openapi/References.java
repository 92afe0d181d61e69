package dev.holdpoint.tools.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonPointer;
import dev.holdpoint.config.SettingException;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Follows {@code $ref}s within a document's folder tree. Nothing else is read, since what is read goes into prompts. */
final class References {
    private static final Pattern URL = Pattern.compile("([A-Za-z][A-Za-z0-9+.-]*:|//|\\\\\\\\).*", Pattern.DOTALL);
    private static final Pattern LONE_PERCENT = Pattern.compile("%(?!\\p{XDigit}{2})");
    private static final int MAX_CHAIN = 32;

    private final Path folder;
    private final Warnings warnings;
    private final Map<Path, Part> files = new HashMap<>();

    References(Part root, Warnings warnings) {
        Path file = root.file().toAbsolutePath().normalize();
        this.folder = file.resolveSibling("");
        this.warnings = warnings;
        files.put(file, root);
    }

    static boolean isReference(Part part) {
        return part.json().path("$ref").isTextual();
    }

    /** The part, then what it refers to, and so on. The last one is no reference. */
    List<Part> chain(Part part) {
        var chain = new ArrayList<>(List.of(part));
        while (isReference(chain.getLast())) {
            if (chain.size() > MAX_CHAIN) throw unusable(part, "leads in a circle.");
            chain.add(target(chain.getLast()));
        }
        return chain;
    }

    Part resolved(Part part) {
        return chain(part).getLast();
    }

    /** What one reference names, which may be a reference again. */
    Part target(Part reference) {
        String[] halves = reference.get("$ref").text().strip().split("#", 2);
        Part root = halves[0].isEmpty()
                ? files.getOrDefault(reference.file().toAbsolutePath().normalize(), reference)
                : file(reference, halves[0]);
        String fragment = halves.length > 1 ? halves[1] : "";
        // Many documents leave a percent sign in a name unescaped.
        return find(root, decoded(fragment))
                .or(() -> find(root, fragment))
                .orElseThrow(() -> unusable(reference, "does not exist."));
    }

    private static Optional<Part> find(Part root, String fragment) {
        if (!fragment.isEmpty() && !fragment.startsWith("/"))
            return root.json().findParents("$anchor").stream()
                    .filter(schema -> schema.path("$anchor").asText().equals(fragment))
                    .findFirst()
                    .map(schema -> new Part(root.file(), "#" + fragment, schema));
        Part part = root;
        for (JsonPointer rest = JsonPointer.compile(fragment); !rest.matches(); rest = rest.tail())
            part = part.json().isArray() ? part.item(rest.getMatchingIndex()) : part.get(rest.getMatchingProperty());
        return Optional.of(part).filter(Part::exists);
    }

    private Part file(Part reference, String name) {
        if (URL.matcher(name).matches()) throw unusable(reference, "is a URL, and is never fetched.");
        try {
            Path file = reference
                    .file()
                    .resolveSibling(decoded(name).replace('\\', '/'))
                    .toAbsolutePath()
                    .normalize();
            if (files.containsKey(file)) return files.get(file);
            if (!file.startsWith(folder)
                    || (Files.exists(file) && !file.toRealPath().startsWith(folder.toRealPath())))
                throw unusable(reference, "is outside the document's folder, and is never read.");
            if (!Files.isRegularFile(file)) throw unusable(reference, "is not a file.");
            return files.computeIfAbsent(file, _ -> DocumentFile.read(file, warnings));
        } catch (IOException | InvalidPathException e) {
            throw unusable(reference, "cannot be read (" + e.getClass().getSimpleName() + ").");
        } catch (SettingException e) {
            throw unusable(reference, "cannot be read: " + e.getMessage());
        }
    }

    private static String decoded(String text) {
        return URLDecoder.decode(LONE_PERCENT.matcher(text).replaceAll("%25").replace("+", "%2B"), UTF_8);
    }

    private static UnusableException unusable(Part reference, String problem) {
        return new UnusableException(
                reference, "refers to " + reference.get("$ref").text() + ", which " + problem);
    }
}
