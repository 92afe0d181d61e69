package dev.holdpoint.tools;

import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** The value of a {@code Content-Type} header, which may be empty or malformed. */
record MediaType(String header) {
    private static final Pattern CHARSET = Pattern.compile("(?i);\\s*charset\\s*=\\s*[\"']?([^\\s\"';]+)");
    private static final Pattern TEXT = Pattern.compile(
            "text/.*|.*json.*|.*[/+-](xml|yaml|toml|csv|sql|graphql|javascript|jwt|sparql-query|urlencoded)");
    private static final Pattern BINARY = Pattern.compile("(image|audio|video|font)/.*|application/pdf");

    /** The type without its parameters. */
    String name() {
        return header.replaceFirst(";.*", "").strip().toLowerCase(Locale.ROOT);
    }

    /** Empty also for a charset that Java does not know. */
    Optional<Charset> charset() {
        return CHARSET.matcher(header).results().findFirst().map(found -> Charset.forName(found.group(1), null));
    }

    boolean isText() {
        return TEXT.matcher(name()).matches();
    }

    /** A type such as {@code application/octet-stream} is neither text nor binary, since servers give it to both. */
    boolean isBinary() {
        return !isText() && BINARY.matcher(name()).matches();
    }
}
