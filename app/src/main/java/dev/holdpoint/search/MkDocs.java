package dev.holdpoint.search;

import dev.holdpoint.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jsoup.nodes.Element;

/**
 * What an MkDocs project's settings say about its addresses.
 *
 * @param pages the folder that is published
 */
record MkDocs(Path pages, Slugs slugs, String separator) {
    private static final Pattern COUNTED = Pattern.compile("(.*)_(\\d{1,9})");

    /** The functions that the {@code toc} extension can be given as its {@code slugify}. */
    enum Slugs {
        ASCII,
        UNICODE,
        PYMDOWNX,
        PYMDOWNX_CASED
    }

    /** The nearest project that publishes the folder. */
    static Optional<MkDocs> publishing(Path folder) throws IOException {
        for (Path above = folder; above != null; above = above.getParent()) {
            for (String name : List.of("mkdocs.yml", "mkdocs.yaml")) {
                if (!Files.isReadable(above.resolve(name))) continue;
                MkDocs project =
                        read(above, TextFiles.decode(Files.readAllBytes(above.resolve(name)), Optional.empty()));
                // A project with no such folder has had its pages put beside its settings.
                if (!Files.isDirectory(project.pages)) project = new MkDocs(above, project.slugs, project.separator);
                if (folder.startsWith(project.pages)) return Optional.of(project);
            }
        }
        return Optional.empty();
    }

    /** Matches lines, because these files have Python's own tags, which a YAML parser refuses. */
    private static MkDocs read(Path folder, String yaml) {
        String toc = first("(?m)^( *)(?:- )?toc: *\\R((?:\\1  (?!- ).*+\\R?+)*+)", yaml, 2)
                .orElse("");
        String slugify = first("(?s)slugify:(.*)", toc, 1).orElse("");
        Slugs slugs = slugify.contains("pymdownx")
                ? (slugify.matches("(?s).*(case: *[\"']?(lower|fold)|uslugify(?!_cased)).*")
                        ? Slugs.PYMDOWNX
                        : Slugs.PYMDOWNX_CASED)
                : slugify.contains("slugify_unicode") ? Slugs.UNICODE : Slugs.ASCII;
        return new MkDocs(
                folder.resolve(first("(?m)^docs_dir: *[\"']?([^\"'#\\r\\n]+)", yaml, 1)
                                .orElse("docs")
                                .strip())
                        .normalize(),
                slugs,
                first("separator: *[\"']?([-_.])", toc, 1).orElse("-"));
    }

    private static Optional<String> first(String pattern, String text, int group) {
        return Pattern.compile(pattern).matcher(text).results().findFirst().map(found -> found.group(group));
    }

    /** Gives the headings the ids of Python-Markdown's {@code toc}, which sets those that the author gave aside first. */
    void anchor(List<Element> headings) {
        var taken = new HashSet<String>();
        headings.forEach(heading -> Html.ownId(heading.text()).ifPresent(taken::add));
        for (Element heading : headings) {
            if (Html.ownId(heading.text()).isPresent()) continue;
            String id = slug(Html.withoutAttributes(heading.text()));
            while (id.isEmpty() || !taken.add(id)) {
                Matcher counted = COUNTED.matcher(id);
                id = counted.matches() ? counted.group(1) + "_" + (Integer.parseInt(counted.group(2)) + 1) : id + "_1";
            }
            heading.id(id);
        }
    }

    private String slug(String heading) {
        // Material's icons and emoji, such as :material-cog:, are pictures by the time that a heading is named.
        String title = heading.replaceAll(":(material|octicons|fontawesome|simple)-[\\w-]+:", "")
                .strip();
        String letters = slugs == Slugs.ASCII
                ? Normalizer.normalize(title, Normalizer.Form.NFKD).replaceAll("\\P{ASCII}", "")
                : title;
        String words = letters.replaceAll("[^\\p{L}\\p{N}_\\s-]", "");
        return switch (slugs) {
            case ASCII, UNICODE ->
                words.strip().toLowerCase(Locale.ROOT).replaceAll("[\\s" + separator + "]+", separator);
            case PYMDOWNX -> words.toLowerCase(Locale.ROOT).replace(" ", separator);
            case PYMDOWNX_CASED -> words.replace(" ", separator);
        };
    }
}
