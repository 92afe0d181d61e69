package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jsoup.nodes.Entities;
import org.jspecify.annotations.Nullable;

/**
 * Replaces known secrets with {@code ***} in text from another service, which may quote the request. Each character of a
 * secret may be plain, backslash-escaped, percent-encoded or an HTML entity, and escapes may be nested.
 */
public final class Scrubber {
    /** Ends text that was cut before it could be scrubbed. The start of a secret is hidden too if this follows it. */
    public static final String CUT = " [The rest was not read.]";

    public static final Scrubber NONE = new Scrubber(List.of());

    private static final String MASK = "***";
    private static final int MIN_GUESSED_LENGTH = 6;
    private static final int MIN_CUT_LENGTH = 4;
    private static final int MAX_NESTING = 8;
    private static final int MAX_ESCAPE_LENGTH = 12;
    private static final Pattern SCHEME = Pattern.compile("(?i)^(bearer|basic|token) +");
    private static final Pattern AFTER_BACKSLASH =
            Pattern.compile("u(\\p{XDigit}{4})|x(\\p{XDigit}{2})|[\\p{Punct}tnr]");
    private static final Pattern AFTER_PERCENT = Pattern.compile("\\p{XDigit}{2}");
    private static final Pattern AFTER_AMPERSAND =
            Pattern.compile("#(\\d{1,7});|#[xX](\\p{XDigit}{1,6});|(\\w{2,10});");

    private final List<String> secrets;

    /** A character of the decoded text, and the index after its spelling. */
    private record Decoded(int character, int end) {}

    private Scrubber(List<String> secrets) {
        this.secrets = secrets;
    }

    public Scrubber and(Secret secret) {
        // Percent-encoding spells a secret's UTF-8 bytes, which are matched as one character each.
        Stream<String> forms = Stream.of(SCHEME.matcher(secret.reveal().strip()).replaceFirst(""))
                .filter(bare -> !bare.isEmpty())
                .flatMap(bare -> Stream.of(bare, new String(bare.getBytes(UTF_8), ISO_8859_1)));
        return new Scrubber(Stream.concat(secrets.stream(), forms).distinct().toList());
    }

    /** Adds values that may be secrets, such as those of headers. Short ones are left out, since ordinary text has them too. */
    public Scrubber andPossible(Collection<String> values) {
        Scrubber all = this;
        for (String value : values) {
            if (value.length() >= MIN_GUESSED_LENGTH) all = all.and(new Secret(value));
        }
        return all;
    }

    public String scrub(String text) {
        var hidden = new BitSet();
        for (String secret : secrets) {
            for (int at = 0; at < text.length(); at++) {
                char first = text.charAt(at);
                if (spells(first, secret.charAt(0)) || startsEscape(first)) hidden.set(at, endOf(secret, text, at));
            }
        }
        if (hidden.isEmpty()) return text;
        var safe = new StringBuilder();
        int copied = 0;
        for (int at = hidden.nextSetBit(0); at >= 0; at = hidden.nextSetBit(copied)) {
            safe.append(text, copied, at).append(MASK);
            copied = hidden.nextClearBit(at);
        }
        return safe.append(text, copied, text.length()).toString();
    }

    /** A copy with its texts and its members' names scrubbed. */
    public JsonNode scrub(JsonNode value) {
        if (value.isTextual()) return Json.tree(scrub(value.asText()));
        if (value.isArray())
            return Json.array().addAll(value.valueStream().map(this::scrub).toList());
        if (!value.isObject()) return value;
        ObjectNode copy = Json.object();
        value.forEachEntry((name, member) -> copy.set(scrub(name), scrub(member)));
        return copy;
    }

    /**
     * The end of the secret if it is spelled at {@code start}, or else {@code start}. All readings are followed at once,
     * because a secret may itself hold a character that starts an escape.
     */
    private static int endOf(String secret, String text, int start) {
        var lengths = new BitSet();
        lengths.set(0);
        for (int i = 0; i < secret.length(); i++) {
            var longer = new BitSet();
            for (int length = lengths.nextSetBit(0); length >= 0; length = lengths.nextSetBit(length + 1)) {
                int at = start + length;
                Decoded read = at < text.length() ? new Decoded(text.charAt(at), at + 1) : null;
                for (int depth = 0; read != null && depth <= MAX_NESTING; depth++, read = unescaped(read, text)) {
                    if (spells(read.character(), secret.charAt(i))) longer.set(read.end() - start);
                }
            }
            if (longer.isEmpty()) {
                int end = start + lengths.length() - 1;
                int window = Math.min(text.length(), end + MAX_ESCAPE_LENGTH + CUT.length());
                return i >= MIN_CUT_LENGTH ? Math.max(start, text.indexOf(CUT, end, window)) : start;
            }
            lengths = longer;
        }
        return start + lengths.length() - 1;
    }

    private static boolean spells(int read, char wanted) {
        return read == wanted || (read == '+' && wanted == ' ');
    }

    private static boolean startsEscape(int character) {
        return character == '\\' || character == '%' || character == '&';
    }

    /** The character that the escape begun by {@code first} stands for, or null if it begins none. */
    private static @Nullable Decoded unescaped(Decoded first, String text) {
        if (!startsEscape(first.character())) return null;
        Pattern form = first.character() == '\\'
                ? AFTER_BACKSLASH
                : first.character() == '%' ? AFTER_PERCENT : AFTER_AMPERSAND;
        Matcher rest = form.matcher(text).region(first.end(), text.length());
        if (!rest.lookingAt()) return null;
        return new Decoded(characterOf(first.character(), rest), rest.end());
    }

    private static int characterOf(int first, Matcher rest) {
        if (first == '%') return Integer.parseInt(rest.group(), 16);
        if (rest.group(1) != null) return Integer.parseInt(rest.group(1), first == '&' ? 10 : 16);
        if (rest.group(2) != null) return Integer.parseInt(rest.group(2), 16);
        if (first == '&')
            return Entities.getByName(rest.group(3)).chars().findFirst().orElse(-1);
        return switch (rest.group()) {
            case "t" -> '\t';
            case "n" -> '\n';
            case "r" -> '\r';
            default -> rest.group().charAt(0);
        };
    }
}
