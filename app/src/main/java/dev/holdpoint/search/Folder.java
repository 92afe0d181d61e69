package dev.holdpoint.search;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The documents in a folder and below it, or one file. */
final class Folder implements DocumentSource {
    private final Path root;
    private final Optional<String> baseUrl;
    /** Caches digests by size and modification time, so that an unchanged file is not read on every scan. */
    private final Map<Path, Seen> seen = new HashMap<>();

    private record Seen(long size, FileTime modified, String digest) {}

    Folder(Path root, Optional<String> baseUrl) {
        this.root = root;
        this.baseUrl = baseUrl;
    }

    @Override
    public String name() {
        return root.toString();
    }

    @Override
    public Duration freshFor() {
        return Duration.ofSeconds(30);
    }

    @Override
    public void visit(Visitor visitor) throws IOException, InterruptedException {
        if (!Files.isReadable(root)) throw new IOException("it is gone, or may not be read");
        SortedMap<Path, BasicFileAttributes> files = list(visitor);
        seen.keySet().retainAll(files.keySet());
        for (var entry : files.entrySet()) {
            Path file = entry.getKey();
            Optional<Document.Format> format = Document.Format.ofName(file.toString());
            try {
                if (format.isPresent())
                    visitor.found(new Document(
                            file.toString(),
                            urlOf(file),
                            format.get(),
                            digest(file, entry.getValue()),
                            Optional.empty(),
                            () -> Files.readAllBytes(file)));
                else if (file.equals(root) || file.toString().matches("(?i).*\\.(docx?|odt|rtf|pptx?|epub)"))
                    throw new IOException("it is not Markdown, HTML, text or PDF");
            } catch (IOException e) {
                visitor.skipped(file.toString(), DocumentSource.why(e), false);
            }
        }
    }

    /** Follows symbolic links, because Kubernetes mounts every file as a link. */
    private SortedMap<Path, BasicFileAttributes> list(Visitor visitor) throws IOException {
        var files = new TreeMap<Path, BasicFileAttributes>();
        Files.walkFileTree(root, Set.of(FileVisitOption.FOLLOW_LINKS), Integer.MAX_VALUE, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
                return isHidden(folder) ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                if (!isHidden(file)) files.put(file, attributes);
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException e) {
                visitor.skipped(file.toString(), DocumentSource.why(e), false);
                return FileVisitResult.CONTINUE;
            }
        });
        return files;
    }

    /** Sphinx keeps a copy of every page in {@code _sources}. */
    private boolean isHidden(Path path) {
        return !path.equals(root)
                && String.valueOf(path.getFileName()).matches("(?s)\\..*|node_modules|_sources|__MACOSX");
    }

    private String digest(Path file, BasicFileAttributes attributes) throws IOException {
        if (!attributes.isRegularFile()) throw new IOException("it is a broken link, or no ordinary file");
        if (attributes.size() > Document.MAX_SIZE)
            throw new IOException("it is over " + (Document.MAX_SIZE >> 20) + " MB");
        Seen before = seen.get(file);
        if (before == null
                || before.size() != attributes.size()
                || !before.modified().equals(attributes.lastModifiedTime())) {
            before = new Seen(
                    attributes.size(), attributes.lastModifiedTime(), Document.digestOf(Files.readAllBytes(file)));
            seen.put(file, before);
        }
        return before.digest();
    }

    private String urlOf(Path file) {
        String path = Outline.escaped(String.valueOf(file.equals(root) ? file.getFileName() : root.relativize(file))
                .replace(File.separatorChar, '/'));
        return baseUrl.map(
                        base -> base.contains("{page}") ? withPage(base, path) : base.replaceFirst("/*$", "/") + path)
                .orElse(path);
    }

    /** Builds the URL as site generators do: without an extension, and an index page under its folder's name. */
    private static String withPage(String base, String path) {
        if (Document.Format.ofName(path).orElseThrow() != Document.Format.MARKDOWN)
            return base.substring(0, base.indexOf("{page}")) + path;
        String page = path.replaceFirst("\\.\\w+$", "");
        if (base.endsWith(".html")) return base.replace("{page}", page);
        page = page.replaceFirst("(?i)(^|/)(index|readme)$", "");
        return page.isEmpty() ? base.substring(0, base.indexOf("{page}")) : base.replace("{page}", page);
    }
}
