package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;

/** Holdpoint's own manual, from the jar: the README and the pages that it links to. */
public final class Manual {
    private static final String README = "README.md";
    private static final Pattern PAGE = Pattern.compile("docs/[a-z0-9-]+\\.md");

    private Manual() {}

    /** Renders a page of the manual, given its path in the project, such as {@code docs/api.md}. */
    public static Optional<String> html(String path) throws IOException {
        return read(path).map(bytes -> withoutSourceLinks(path, Markdown.html(new String(bytes, UTF_8))));
    }

    /** The jar does not hold the project's other files, so a link to one becomes its path in the source. */
    private static String withoutSourceLinks(String page, String html) {
        Element body = Jsoup.parseBodyFragment(html).body();
        for (Element link : body.select("a[href]")) {
            URI target = URI.create(page).resolve(link.attr("href"));
            if (target.isAbsolute() || isPage(target.getPath())) continue;
            if (!link.text().equals(target.getPath()))
                link.appendText(" (")
                        .appendChild(new Element("code").text(target.getPath()))
                        .appendText(" in the source)");
            link.unwrap();
        }
        return body.html();
    }

    private static boolean isPage(String path) {
        return path.equals(README) || PAGE.matcher(path).matches();
    }

    private static Optional<byte[]> read(String path) throws IOException {
        if (!isPage(path)) return Optional.empty();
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
