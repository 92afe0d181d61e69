package dev.holdpoint.search;

import dev.holdpoint.api.Passage;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Digests;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A file or a web page.
 *
 * @param name a unique name, which is also used in logs
 * @param digest a digest of the content
 * @param charset the charset that the web server declared, if any
 * @param project the MkDocs project that publishes it, if any
 */
record Document(
        String name,
        String url,
        Format format,
        String digest,
        Optional<String> charset,
        Optional<MkDocs> project,
        Content content) {
    static final int MAX_SIZE = 50 << 20;

    /** Increase this when text is read, split or analysed differently, so that every document is indexed again. */
    private static final String READERS = "3";

    /** Reads the content lazily, so that an unchanged document is not read. */
    interface Content {
        byte[] read() throws IOException;
    }

    enum Format {
        MARKDOWN("md|markdown", "text/(x-)?markdown"),
        MDX("mdx", "text/mdx"),
        ASCIIDOC("adoc|asciidoc", "text/(x-)?asciidoc"),
        RST("rst", "text/(x-|prs\\.fallenstein\\.)rst"),
        DOCX("doc[xm]", "application/vnd\\.openxmlformats-officedocument\\.wordprocessingml\\.document"),
        HTML("x?html?", "text/html|application/xhtml\\+xml"),
        PDF("pdf", "application/pdf"),
        TEXT("te?xt", "text/plain");

        private final String extensions;
        private final String mediaTypes;

        Format(String extensions, String mediaTypes) {
            this.extensions = extensions;
            this.mediaTypes = mediaTypes;
        }

        /** Whether a site generator turns it into a page with another name. */
        boolean isPageSource() {
            return this == MARKDOWN || this == MDX || this == ASCIIDOC || this == RST;
        }

        /** Why a document in a format that we do not read is skipped. Empty for a file that is no document. */
        static Optional<String> whyUnread(String name) {
            if (name.matches("(?is).*\\.doc")) return Optional.of("it is in Word's old format; save it as .docx");
            return name.matches("(?is).*\\.(od[tps]|rtf|pptx?|xlsx?|epub|pages)")
                    ? Optional.of("its format is not read; save it as .docx or PDF")
                    : Optional.empty();
        }

        static Optional<Format> ofName(String name) {
            return Arrays.stream(values())
                    .filter(format -> name.matches("(?is).*\\.(" + format.extensions + ")"))
                    .findFirst();
        }

        static Optional<Format> ofMediaType(String type) {
            return Arrays.stream(values())
                    .filter(format -> type.matches("(?i)\\s*(" + format.mediaTypes + ")\\s*(;.*)?"))
                    .findFirst();
        }
    }

    static Document of(String name, String url, Format format, byte[] bytes, Optional<String> charset) {
        return new Document(name, url, format, digestOf(bytes), charset, Optional.empty(), () -> bytes);
    }

    static String digestOf(byte[] bytes) {
        return HexFormat.of().formatHex(Digests.sha256().digest(bytes), 0, 16);
    }

    /** Changes with anything that the document's passages depend on. */
    String version() {
        return Digests.of(
                        READERS,
                        digest,
                        url,
                        project.map(site -> site.slugs() + site.separator()).orElse(""))
                .substring(0, 24);
    }

    /** {@code omitted} is given each directive whose content is in another file. */
    List<Passage> passages(Consumer<String> omitted) throws IOException {
        byte[] bytes = content.read();
        Outline outline = switch (format) {
            case MARKDOWN, MDX -> Markdown.outline(text(bytes), format == Format.MDX, project);
            case ASCIIDOC -> AsciiDoc.outline(text(bytes));
            case RST -> ReStructuredText.outline(text(bytes));
            case DOCX -> Docx.outline(bytes);
            case HTML -> Html.outline(Html.parse(bytes, charset, url));
            case PDF -> Pdf.outline(bytes);
            case TEXT -> PlainText.outline(text(bytes));
        };
        outline.omitted().forEach(omitted);
        List<Passage> passages = outline.passages(name.replaceFirst("^.*[/\\\\](?=.)", ""), url);
        if (passages.isEmpty()) throw new IOException("it has no text");
        return passages;
    }

    private String text(byte[] bytes) throws IOException {
        String text = TextFiles.decode(bytes, charset);
        if (text.indexOf(0) >= 0) throw new IOException("it is not text in a known encoding; save it as UTF-8");
        return text;
    }
}
