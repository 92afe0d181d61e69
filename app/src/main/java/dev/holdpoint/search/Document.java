package dev.holdpoint.search;

import dev.holdpoint.api.Passage;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Digests;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/**
 * A file or a web page.
 *
 * @param name a unique name, which is also used in logs
 * @param digest a digest of the content
 * @param charset the charset that the web server declared, if any
 */
record Document(String name, String url, Format format, String digest, Optional<String> charset, Content content) {
    static final int MAX_SIZE = 50 << 20;

    /** Reads the content lazily, so that an unchanged document is not read. */
    interface Content {
        byte[] read() throws IOException;
    }

    enum Format {
        MARKDOWN("md|markdown|mdx", "text/(x-)?markdown"),
        HTML("x?html?", "text/html|application/xhtml\\+xml"),
        PDF("pdf", "application/pdf"),
        TEXT("te?xt|rst|adoc", "text/plain");

        private final String extensions;
        private final String mediaTypes;

        Format(String extensions, String mediaTypes) {
            this.extensions = extensions;
            this.mediaTypes = mediaTypes;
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
        return new Document(name, url, format, digestOf(bytes), charset, () -> bytes);
    }

    static String digestOf(byte[] bytes) {
        return HexFormat.of().formatHex(Digests.sha256().digest(bytes), 0, 16);
    }

    List<Passage> passages() throws IOException {
        byte[] bytes = content.read();
        Outline outline = switch (format) {
            case MARKDOWN -> Markdown.outline(text(bytes));
            case HTML -> Html.outline(Html.parse(bytes, charset, url));
            case PDF -> Pdf.outline(bytes);
            case TEXT -> PlainText.outline(text(bytes));
        };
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
