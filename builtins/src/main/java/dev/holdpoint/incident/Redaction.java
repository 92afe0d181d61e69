package dev.holdpoint.incident;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.JsonValues;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Redacts secrets from text. Every repetition in a pattern is bounded or possessive, so that no input is slow. */
final class Redaction {
    static final String MARK = "[REDACTED]";

    private static final String NOT_REDACTED = "(?!\\[REDACTED])";
    private static final String KEY_LABEL = "[A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----";

    private static final Pattern COLOURS = Pattern.compile("\\e\\[[0-9;]{0,20}+m");
    private static final String VALUE = NOT_REDACTED + "(?:'[^'\\r\\n]++|\"[^\"\\r\\n]++|(?![-'\"])\\S++)";

    /**
     * A kind of secret that is recognized by its format, or by the text before it.
     *
     * @param cues the pattern runs only if the text contains one of these, ignoring case, which saves most of the work
     * @param pattern its first group is kept, and the rest of the match is redacted
     */
    private record Shape(List<String> cues, Pattern pattern) {
        Shape(String cues, String pattern) {
            this(List.of(cues.split("\\|", -1)), Pattern.compile(pattern));
        }
    }

    private static final List<Shape> SHAPES = List.of(
            new Shape(
                    "private key",
                    "(?s)(-----BEGIN " + KEY_LABEL + ")(?:(?!-----BEGIN ).){1,20000}?(?=-----END " + KEY_LABEL + ")"),
            // A key that was cut off has no end line.
            new Shape(
                    "private key",
                    "(-----BEGIN " + KEY_LABEL
                            + ")(?:(?:\\s|\\\\[rn])*+(?:(?:Proc-Type|DEK-Info):[\\w ,-]*+|[A-Za-z0-9+/=]{16,}+))++"),
            new Shape("eyj", "()(?<![\\w-])eyJ[\\w-]{5,}+(?:\\.[\\w-]*+){1,4}+"),
            new Shape(
                    "bearer",
                    "(?i)(\\bbearer(?:[ \\t]++|%20))(?-i:(?![a-z]{1,15}+(?![\\w~+/=-]|\\.\\w)))[\\w.~+/=-]{6,}+"),
            new Shape(
                    "@",
                    "(:\\\\?/\\\\?/[^\\s:/\"']{0,200}+:)" + NOT_REDACTED
                            + "(?!\\d{1,5}[/?,])[^\\s\"]{1,300}(?=@[\\w\\[(])"),
            new Shape("@", "(://)[\\w-]{20,200}+(?=@)"),
            new Shape("%40", "(?i)(%3A%2F%2F[\\w.-]{0,100}+%3A)[\\w.%!*~-]{1,300}(?=%40)"),
            new Shape("jdbc:oracle", "(?i)(jdbc:oracle:\\w{1,10}:\\w{1,100}/)[^\\s@]{1,200}+(?=@)"),
            new Shape("@tcp(", "(\\b\\w{1,64}+:)[^\\s@]{1,200}+(?=@tcp\\()"),
            new Shape("curl", "(\\bcurl\\b.{0,500}?\\s(?:-u|--user)[ =][\"']?[\\w.@-]{1,100}+:)[^\\s\"']++"),
            new Shape("mysql|mariadb", "(\\b(?:mysql|mariadb)\\w*+ (?:.{0,300}? )??-p)" + VALUE),
            new Shape("redis-cli", "(\\bredis-cli (?:.{0,300}? )??-a ++)" + VALUE),
            new Shape(
                    "sshpass|login |mongo",
                    "(\\b(?:sshpass|(?:docker|podman|az|oc|cf|registry) login|mongo(?:sh|dump|restore)?) (?:.{0,300}? )??-p ++)"
                            + VALUE),
            new Shape("sqlcmd|bcp ", "(\\b(?:sqlcmd|bcp) (?:.{0,300}? )??-P *+)" + VALUE),
            new Shape(
                    " --|aws_",
                    "(?i)((?: --[\\w-]{0,30}?(?:password|pass|secret|token|-key)|\\baws_(?:secret_access_key|session_token)) ++)(?![=:])"
                            + VALUE),
            new Shape("password|identified", "(?i)(\\b(?:password|identified(?: with \\w++)? by) ++')[^'\\r\\n]++"),
            new Shape(
                    "password",
                    "(?i)(\\bpassword (?:is|was|to) ++)" + NOT_REDACTED + "(?-i:(?![a-z]++[.,;]?(?:\\s|$)))\\S++"),
            new Shape("</", "(?i)(<(?:password|secret|token|apikey)>)[^<]++"),
            new Shape(
                    "akia|asia|aiza|ya29.|ghp_|gho_|ghu_|ghs_|ghr_|github_pat|glpat|xox",
                    "()\\b(?:(?:AKIA|ASIA)[A-Z0-9]{16}\\b|AIza[\\w-]{30,}+|ya29\\.[\\w.-]{20,}+|gh[pousr]_\\w{20,}+|github_pat_\\w{20,}+|glpat-[\\w-]{16,}+|xox[abeprs]-[\\w-]{10,}+)"),
            new Shape(
                    "sk-|k_live|k_test|whsec_|npm_|sg.",
                    "()\\b(?:sk-(?=[\\w-]{0,40}?[A-Za-z0-9]{16})[\\w-]++|[sr]k_(?:live|test)_\\w{10,}+|whsec_[\\w+/=]{16,}+|npm_[A-Za-z0-9]{30,}+|SG\\.[\\w-]{16,}+\\.[\\w-]{16,}+)"),
            // PagerDuty's keys look like trace ids, so only the text before one tells them apart.
            new Shape("pagerduty.com", "(pagerduty\\.com/(?:integration|x-ere)/)\\w{20,}+"),
            new Shape(
                    "routing|integration|service",
                    "(?i)((?:routing|integration|service)[ _-]?key(?: is| was)?[ :=>\"'`]{1,5}+)[a-z0-9]{32}\\b"),
            new Shape("hooks.slack", "(hooks\\.slack\\.com/services/)[\\w/]++"),
            // An Entra client secret, an Azure key with its signature, a storage key, and an AWS secret key after its
            // id.
            new Shape("q~", "()(?<![\\w~.-])[\\w~.-]{3}\\dQ~[\\w~.-]{30,}+"),
            new Shape("jqqj9", "()(?<![A-Za-z0-9])[A-Za-z0-9]{52}JQQJ9[A-Za-z0-9]{23,}+"),
            new Shape("==", "()(?<![A-Za-z0-9+/])[A-Za-z0-9+/]{86}=="),
            new Shape(
                    "akia|asia|[redacted]",
                    "(\\[REDACTED][ ,:/\\t]{1,3})(?=[a-z0-9+/]{0,39}[A-Z])[A-Za-z0-9+/]{40}(?![\\w+/=])"));

    private Redaction() {}

    /** Redacts the text. If it is a JSON object, the result is still valid JSON. */
    static String of(String text) {
        int start = text.indexOf('{');
        int end = text.lastIndexOf('}') + 1;
        Optional<JsonNode> json =
                start < 0 || end <= start || !text.substring(0, start).matches("[\\s\\uFEFF]*+(```\\w*+\\s*+)?")
                        ? Optional.empty()
                        : JsonValues.parse(text.substring(start, end));
        if (json.isEmpty()) return plain(text);
        // Always re-serialize: parsing drops the first value of a duplicate member, which could hold a secret.
        return text.substring(0, start) + of(json.get()) + plain(text.substring(end));
    }

    static JsonNode of(JsonNode value) {
        if (value.isTextual()) return TextNode.valueOf(plain(value.asText()));
        if (value.isObject()) {
            ObjectNode safe = JsonNodeFactory.instance.objectNode();
            value.forEachEntry((name, member) -> {
                boolean secret = NamedSecrets.isSecretName(
                        name.equals("value")
                                ? value.path(value.has("key") ? "key" : "name").asText()
                                : name);
                safe.set(plain(name), secret && !member.isNull() ? TextNode.valueOf(MARK) : of(member));
            });
            return safe;
        }
        if (!value.isArray()) return value;
        ArrayNode safe = JsonNodeFactory.instance.arrayNode();
        if (value.isEmpty() || !value.valueStream().allMatch(JsonNode::isTextual))
            return safe.addAll(value.valueStream().map(Redaction::of).toList());
        // Redact the lines as one text, because a private key spans many log lines.
        plain(value.valueStream().map(JsonNode::asText).collect(Collectors.joining("\n")))
                .lines()
                .forEach(safe::add);
        return safe;
    }

    private static String plain(String text) {
        String safe = COLOURS.matcher(text).replaceAll("");
        String lower = safe.toLowerCase(Locale.ROOT);
        for (Shape shape : SHAPES) {
            if (shape.cues().stream().anyMatch(lower::contains))
                safe = shape.pattern().matcher(safe).replaceAll("$1" + MARK);
        }
        return NamedSecrets.hide(safe);
    }
}
