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
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The documents in a folder and below it, or one file. */
final class Folder implements DocumentSource {
    /** Looking at an unchanged folder is cheap, so it is done at least this often. */
    private static final Duration MAX_FRESH_FOR = Duration.ofSeconds(30);

    private final Path root;
    private final Duration refresh;
    private final Optional<String> baseUrl;
    /** Caches digests by size and modification time, so that an unchanged file is not read on every scan. */
    private final Map<Path, Seen> seen = new HashMap<>();

    private record Seen(long size, FileTime modified, String digest) {}

    Folder(Path root, Optional<String> baseUrl, Duration refresh) {
        this.root = root;
        this.refresh = refresh;
        this.baseUrl = baseUrl;
    }

    @Override
    public String name() {
        return root.toString();
    }

    @Override
    public Duration freshFor() {
        return Collections.min(List.of(refresh, MAX_FRESH_FOR));
    }

    @Override
    public void visit(Visitor visitor) throws IOException, InterruptedException {
        if (!Files.isReadable(root)) throw new IOException("it is gone, or may not be read");
        SortedMap<Path, BasicFileAttributes> files = list(visitor);
        seen.keySet().retainAll(files.keySet());
        var projects = new HashMap<Path, Optional<MkDocs>>();
        for (var entry : files.entrySet()) {
            Path file = entry.getKey();
            Optional<Document.Format> format = Document.Format.ofName(file.toString());
            Optional<String> unread = Document.Format.whyUnread(file.toString());
            try {
                if (format.isPresent()) {
                    Optional<MkDocs> project = projectOf(file, projects);
                    visitor.found(new Document(
                            file.toString(),
                            urlOf(file, format.get(), project),
                            format.get(),
                            digest(file, entry.getValue()),
                            Optional.empty(),
                            project,
                            () -> Files.readAllBytes(file)));
                } else if (unread.isPresent() || file.equals(root)) {
                    throw new IOException(unread.orElse("it is not in a format that is read"));
                }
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

    /** Sphinx keeps a copy of every page in {@code _sources}, and Word a lock file, {@code ~$name.docx}, beside an open one. */
    private boolean isHidden(Path path) {
        return !path.equals(root)
                && String.valueOf(path.getFileName()).matches("(?s)\\..*|~\\$.*|node_modules|_sources|__MACOSX");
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

    /** Empty too if citations lead to a repository's own view of the files, whose anchors are GitHub's. */
    private Optional<MkDocs> projectOf(Path file, Map<Path, Optional<MkDocs>> known) throws IOException {
        Path folder = file.getParent();
        if (folder == null || baseUrl.orElse("").contains("/blob/")) return Optional.empty();
        if (!known.containsKey(folder)) known.put(folder, MkDocs.publishing(folder));
        return known.getOrDefault(folder, Optional.empty());
    }

    private String urlOf(Path file, Document.Format format, Optional<MkDocs> project) {
        String base = baseUrl.orElse("");
        if (!base.contains("{page}")) return (base.isEmpty() ? "" : base.replaceFirst("/*$", "/")) + pathOf(file, root);
        // A source may be a whole MkDocs project, of which only one folder is published.
        String path = pathOf(
                file,
                project.map(MkDocs::pages)
                        .filter(pages -> pages.startsWith(root))
                        .orElse(root));
        if (project.isPresent()) path = path.replaceFirst("(^|/)README\\.md$", "$1index.md");
        return format.isPageSource() ? withPage(base, path) : base.substring(0, base.indexOf("{page}")) + path;
    }

    private static String pathOf(Path file, Path top) {
        return Outline.escaped(String.valueOf(file.equals(top) ? file.getFileName() : top.relativize(file))
                .replace(File.separatorChar, '/'));
    }

    /** Builds the URL as site generators do: without an extension, and an index page under its folder's name. */
    private static String withPage(String base, String path) {

        String page = path.replaceFirst("\\.\\w+$", "");
        if (base.endsWith(".html")) return base.replace("{page}", page);
        page = page.replaceFirst("(?i)(^|/)(index|readme)$", "");
        return page.isEmpty() ? base.substring(0, base.indexOf("{page}")) : base.replace("{page}", page);
    }
}
