package dev.holdpoint.incident;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.JsonValues;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Takes secrets out of text. Every repetition in a pattern is bounded or possessive, so that no input is slow. */
final class Redaction {
    static final String MARK = "[REDACTED]";

    private static final String SECRET_NAME =
            "(?i:pass(?:word|wd|phrase)|pwd|[_.-]pass|secret|token|credentials?|(?:api|access|account|private|secret|subscription|master|primary|secondary|signing|encryption|storage|functions)[_ -]?key)";
    private static final Pattern NAMES_A_SECRET = Pattern.compile("(?:" + SECRET_NAME + "|(?i:authorization|cookie))$");
    private static final String IS = "\\\\{0,3}+[\"']?[ \\t]{0,20}+(?:=>|:=|[=:])[ \\t]{0,20}+";
    private static final String NOT_DONE = "(?!\\[REDACTED])";
    private static final String KEY_LABEL = "[A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----";

    /** Each pattern's first group stays, and the rest of its match is the secret. */
    private static final List<Pattern> SECRETS = Stream.of(
                    "(?s)(-----BEGIN " + KEY_LABEL + ")(?:(?!-----BEGIN ).){1,20000}?(?=-----END " + KEY_LABEL + ")",
                    // A key that was cut off has no end line.
                    "(-----BEGIN " + KEY_LABEL
                            + ")(?:(?:\\s|\\\\[rn])*+(?:(?:Proc-Type|DEK-Info):[\\w ,-]*+|[A-Za-z0-9+/=]{16,}+))++",
                    "()(?<![\\w-])eyJ[\\w-]{5,}+(?:\\.[\\w-]*+){1,4}+",
                    "(?i)(authorization" + IS
                            + "\\\\?[\"']?(?:(?:bearer|basic|token|negotiate|sharedkey|splunk|apikey)[ \\t]++)?+)"
                            + NOT_DONE + "(?!(?:failed|denied|missing|required|invalid)\\b)[\\w.~+/=:%-]{4,}+",
                    "(?i)(\\bbearer(?:[ \\t]++|%20))(?-i:(?![a-z]{1,15}+(?![\\w~+/=-]|\\.\\w)))[\\w.~+/=-]{6,}+",
                    "(?i)(\\b(?:set-)?cookie:[ \\t]*+)" + NOT_DONE + "(?=[\\w.-]{1,100}+=)[^\\r\\n\"']++",
                    "(://[^\\s:/@\"']{0,200}+:)" + NOT_DONE + "(?!\\d{1,5}[/?,])[^\\s\"]{1,300}(?=@[\\w\\[(])",
                    "(?i)(jdbc:oracle:\\w{1,10}:\\w{1,100}/)[^\\s@]{1,200}+(?=@)",
                    "(\\b\\w{1,64}+:)[^\\s@]{1,200}+(?=@tcp\\()",
                    "(?i)((?:[?&;]|\\b)(?:sig|x-amz-signature|x-goog-signature)=)" + NOT_DONE + "[^\\s&\"'\\\\]++",
                    "(?i)(\\s(?:-u|--user)[ =][\"']?[\\w.@-]{1,100}+:)[^\\s\"']++",
                    "(" + SECRET_NAME + IS + "\\\\{1,3}+\")" + NOT_DONE + "[^\"\\\\\\r\\n]++",
                    "(" + SECRET_NAME + IS + "\")" + NOT_DONE + "(?:[^\"\\\\\\r\\n]|\\\\.)++",
                    "(" + SECRET_NAME + IS + "')" + NOT_DONE + "[^'\\r\\n]++",
                    "(" + SECRET_NAME + "=\\{)" + NOT_DONE + "[^}\\r\\n]++",
                    // In a connection string only a semicolon ends the value.
                    "(;[ ]?\\w{0,20}?" + SECRET_NAME + "[ ]?=[ ]?+)" + NOT_DONE
                            + "(?![\"'{\\\\])[^;\\r\\n\"]{1,200}+(?=;)",
                    "(" + SECRET_NAME + IS + ")" + NOT_DONE
                            + "(?![\"'{\\\\]|(?i:bearer|expired|invalid|missing|null|none)\\b)[^\\s;\"]++",
                    "(--[\\w-]{0,30}?" + SECRET_NAME + "[ ]++)" + NOT_DONE + "(?!-)\\S++",
                    "(?i)(<(?:password|secret|token|apikey)>)[^<]++",
                    "()\\b(?:(?:AKIA|ASIA)[A-Z0-9]{16}\\b|AIza[\\w-]{30,}+|ya29\\.[\\w.-]{20,}+|gh[pousr]_\\w{20,}+|github_pat_\\w{20,}+|glpat-[\\w-]{16,}+"
                            + "|xox[abeprs]-[\\w-]{10,}+|sk-[\\w-]{20,}+|[sr]k_(?:live|test)_\\w{10,}+|whsec_[\\w+/=]{16,}+|npm_[A-Za-z0-9]{30,}+|SG\\.[\\w-]{16,}+\\.[\\w-]{16,}+)",
                    "(hooks\\.slack\\.com/services/)[\\w/]++",
                    // An Entra client secret, an Azure key with its signature, a storage key and an AWS secret key,
                    // each with no name.
                    "()(?<![\\w~.-])[\\w~.-]{3}\\dQ~[\\w~.-]{30,}+",
                    "()(?<![A-Za-z0-9])[A-Za-z0-9]{52}JQQJ9[A-Za-z0-9]{23,}+",
                    "()(?<![A-Za-z0-9+/])[A-Za-z0-9+/]{86}==",
                    "(\\[REDACTED][ ,:/\\t]{1,3})(?=[a-z0-9+/]{0,39}[A-Z])[A-Za-z0-9+/]{40}(?![\\w+/=])")
            .map(Pattern::compile)
            .toList();

    private Redaction() {}

    /** JSON stays JSON. */
    static String of(String text) {
        int start = text.indexOf('{');
        int end = text.lastIndexOf('}') + 1;
        Optional<JsonNode> json =
                start < 0 || end <= start || !text.substring(0, start).matches("[\\s\\uFEFF]*+(```\\w*+\\s*+)?")
                        ? Optional.empty()
                        : JsonValues.parse(text.substring(start, end));
        if (json.isEmpty()) return plain(text);
        // Written afresh even if nothing was found, since a member that is given twice hides its first value.
        return text.substring(0, start) + of(json.get()) + plain(text.substring(end));
    }

    static JsonNode of(JsonNode value) {
        if (value.isTextual()) return TextNode.valueOf(plain(value.asText()));
        if (value.isObject()) {
            ObjectNode safe = JsonNodeFactory.instance.objectNode();
            value.forEachEntry((name, member) -> safe.set(
                    plain(name),
                    NAMES_A_SECRET.matcher(name).find() && !member.isNull() ? TextNode.valueOf(MARK) : of(member)));
            return safe;
        }
        if (!value.isArray()) return value;
        ArrayNode safe = JsonNodeFactory.instance.arrayNode();
        if (value.isEmpty() || !value.valueStream().allMatch(JsonNode::isTextual))
            return safe.addAll(value.valueStream().map(Redaction::of).toList());
        // As one text, since a private key spans many lines of a log.
        plain(value.valueStream().map(JsonNode::asText).collect(Collectors.joining("\n")))
                .lines()
                .forEach(safe::add);
        return safe;
    }

    private static String plain(String text) {
        String safe = text;
        for (Pattern secret : SECRETS) safe = secret.matcher(safe).replaceAll("$1" + MARK);
        return safe;
    }
}
