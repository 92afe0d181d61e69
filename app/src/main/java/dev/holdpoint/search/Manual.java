package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Holdpoint's own manual, from the jar: the README and the pages that it links to. */
public final class Manual {
    private static final String README = "README.md";
    private static final Pattern PAGE = Pattern.compile("docs/[a-z0-9-]+\\.md");

    private Manual() {}

    /** Renders a page of the manual, given its path in the project, such as {@code docs/api.md}. */
    public static Optional<String> html(String path) throws IOException {
        return read(path).map(bytes -> Markdown.html(new String(bytes, UTF_8)));
    }

    private static Optional<byte[]> read(String path) throws IOException {
        if (!path.equals(README) && !PAGE.matcher(path).matches()) return Optional.empty();
        try (InputStream in = Manual.class.getResourceAsStream("manual/" + path)) {
            return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
        }
    }

    /** The manual as a document source. Citations link to the server's own {@code /manual}. */
    record Pages(String server) implements DocumentSource {
        @Override
        public String name() {
            return "the manual";
        }

        @Override
        public Duration freshFor() {
            return Duration.ofDays(365);
        }

        @Override
        public void visit(Visitor visitor) throws IOException, InterruptedException {
            Stream<String> linked = PAGE.matcher(new String(read(README).orElseThrow(), UTF_8))
                    .results()
                    .map(MatchResult::group);
            for (String path :
                    Stream.concat(Stream.of(README), linked).distinct().toList()) {
                visitor.found(Document.of(
                        name() + "/" + path,
                        server + "/manual/" + path,
                        Document.Format.MARKDOWN,
                        read(path).orElseThrow(),
                        Optional.empty()));
            }
        }
    }
}
