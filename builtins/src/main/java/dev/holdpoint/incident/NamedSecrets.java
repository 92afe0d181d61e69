package dev.holdpoint.incident;

import java.util.HashMap;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds secrets by their names, as in {@code DB_PASSWORD=...}, {@code "apiKey": "..."} and HTTP headers. */
final class NamedSecrets {
    private static final String QUOTE = "\\\\{0,3}+[\"']?+";
    private static final Pattern NAMED = Pattern.compile("(?<![\\w.-])([\\w.-]{2,100}+)"
            // Kubernetes and .NET give the name and the value as a pair.
            + "(?:" + QUOTE + ",?+\\s{1,40}+" + QUOTE + "value|" + QUOTE + "," + QUOTE + "value)?+"
            + QUOTE + "[ \\t]{0,20}+(=>|:=|=|:(?![:/]))[ \\t]{0,20}+(?:\\[(?!REDACTED]))?+");
    private static final Pattern WORD_BREAK = Pattern.compile("[_.-]++|(?<=[a-z0-9])(?=[A-Z])");
    private static final Pattern PASSWORD = Pattern.compile("\\b(?:\\w*pass(?:word|wd|phrase)|pwd|pass)\\b");
    private static final Pattern CREDENTIAL = Pattern.compile("(?:routing|integration|service) ?keys?\\b"
            + "|\\b(?:\\w*(?:secret|token)|credentials?|(?:api|access|account|private|secret)key|sig|signature)\\b"
            + "|(?<!partition|sort|cache|dedup|incident|foreign|idempotency|public|row|shard|object|duplicate) key\\b");
    private static final Pattern METADATA_SUFFIX = Pattern.compile(
            " (?:file|path|count|length|policy|reset|type|name|id|url|uri|endpoint|expiry|expires|ttl|size|limit|enabled|required|vault|ref)$");
    private static final Pattern QUOTED = Pattern.compile(
            "\\\\{1,3}+\"([^\"\\\\\\r\\n]*+)|\"((?:[^\"\\\\\\r\\n]|\\\\.)*+)|'([^'\\r\\n]*+)|(?<==)\\{([^}\\r\\n]*+)");
    private static final Pattern HEADER = Pattern.compile("((?:[^\"'\\]\\r\\n]|(?<==)\"[^\"\\r\\n]*+\")++)");
    private static final Pattern IN_CONNECTION_STRING = Pattern.compile("([^;\\r\\n\"]{1,200}+)(?=;)");
    private static final Pattern BARE = Pattern.compile("(?![{\\\\])((?:[^\\s;\"&,]|[&,](?![\\w.-]{1,40}+=))++)");
    private static final Pattern VERDICT =
            Pattern.compile("(?i)(?:failed|denied|expired|invalid|missing|required|null|none|true|false)\\b(?![_-]).*");
    /** Under a vague name such as "key" or "code", a shorter value is not treated as a secret. */
    private static final int LONG_VALUE = 16;

    private enum Kind {
        PASSWORD,
        CREDENTIAL,
        HEADER,
        VAGUE,
        NONE
    }

    private NamedSecrets() {}

    static boolean isSecretName(String name) {
        return kindOf(name).compareTo(Kind.VAGUE) < 0;
    }

    private static Kind kindOf(String name) {
        String words = WORD_BREAK
                .matcher(name)
                .replaceAll(" ")
                .toLowerCase(Locale.ROOT)
                .strip();
        if (words.endsWith("authorization") || words.endsWith("cookie")) return Kind.HEADER;
        if (METADATA_SUFFIX.matcher(words).find()) return Kind.NONE;
        if (PASSWORD.matcher(words).find()) return Kind.PASSWORD;
        if (CREDENTIAL.matcher(words).find()) return Kind.CREDENTIAL;
        return Set.of("key", "code", "auth").contains(words) ? Kind.VAGUE : Kind.NONE;
    }

    static String hide(String text) {
        var kinds = new HashMap<String, Kind>();
        var safe = new StringBuilder();
        int copied = 0;
        Matcher named = NAMED.matcher(text);
        for (int from = 0; named.find(from); ) {
            from = named.end();
            Kind kind = kinds.computeIfAbsent(named.group(1), NamedSecrets::kindOf);
            Optional<MatchResult> value = kind == Kind.NONE ? Optional.empty() : valueAfter(named, kind, text);
            if (value.isEmpty()) continue;
            int group = IntStream.rangeClosed(1, value.get().groupCount())
                    .filter(i -> value.get().start(i) >= 0)
                    .findFirst()
                    .orElseThrow();
            if (!isSecret(kind, named, value.get().group(group), value.get().start(group) > from)) continue;
            safe.append(text, copied, value.get().start(group)).append(Redaction.MARK);
            from = copied = value.get().end(group);
        }
        return safe.append(text, copied, text.length()).toString();
    }

    private static Optional<MatchResult> valueAfter(Matcher named, Kind kind, String text) {
        boolean amongPairs =
                text.substring(Math.max(0, named.start() - 2), named.start()).contains(";");
        return Stream.of(QUOTED, kind == Kind.HEADER ? HEADER : amongPairs ? IN_CONNECTION_STRING : BARE, BARE)
                .map(form ->
                        form.matcher(text).region(named.end(), text.length()).useTransparentBounds(true))
                .filter(Matcher::lookingAt)
                .map(Matcher::toMatchResult)
                .findFirst();
    }

    private static boolean isSecret(Kind kind, Matcher named, String value, boolean quoted) {
        if (value.isEmpty()
                || value.startsWith("[REDACTED")
                || VERDICT.matcher(value).matches()) return false;
        return switch (kind) {
            case PASSWORD -> !(named.group(1).equals("PWD") && value.startsWith("/"));
            // Leave prose alone, such as "Failed to refresh token: connection refused".
            case CREDENTIAL ->
                quoted
                        || !named.group(2).equals(":")
                        || !named.group(1).matches("[A-Za-z]+")
                        || !value.matches("[A-Za-z][a-z]{0,13}[.,:]?");
            case VAGUE ->
                value.length() >= LONG_VALUE
                        && value.matches("[\\w+/=%-]+")
                        && !value.matches("[A-Z_]+|[a-z_/-]+|([A-Z][a-z]+)++");
            case HEADER -> true;
            case NONE -> false;
        };
    }
}
