package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How a value is written as text: OpenAPI's {@code style}, {@code explode} and {@code allowReserved}. */
public record Serialization(Style style, boolean explode, boolean allowReserved) {
    public static final Serialization JSON = new Serialization(Style.JSON, false, false);

    /** The escapes that allowReserved undoes. Those of {@code & = # + ;} stay, since they would end or change the value. */
    private static final Pattern HARMLESS_ESCAPE = Pattern.compile("%(3A|2F|3F|40|21|24|27|28|29|2C)");

    public enum Style {
        SIMPLE(","),
        LABEL(","),
        MATRIX(","),
        FORM(","),
        SPACE_DELIMITED(" "),
        PIPE_DELIMITED("|"),
        TAB_DELIMITED("\t"),
        DEEP_OBJECT(","),
        /** The whole value as JSON, for a parameter with {@code content}. */
        JSON(",");

        private final String delimiter;

        Style(String delimiter) {
            this.delimiter = delimiter;
        }
    }

    /** A name, and a value that is already escaped. */
    record Pair(String name, String value) {
        String text() {
            return encoded(name) + "=" + value;
        }
    }

    /** For a query, a form or cookies. */
    List<Pair> pairs(String name, JsonNode value) {
        return pairs(name, value, this::escaped);
    }

    List<Pair> pairs(String name, JsonNode value, UnaryOperator<String> escape) {
        if (style == Style.DEEP_OBJECT) return nested(name, value, escape).toList();
        if (!explode || style == Style.JSON) return List.of(new Pair(name, joined(name, value, escape)));
        if (value.isObject())
            return members(value)
                    .map(member -> new Pair(member.getKey(), escape.apply(textOf(member.getValue()))))
                    .toList();
        return items(value).map(item -> new Pair(name, escape.apply(item))).toList();
    }

    /** For a path or a header. */
    String text(String name, JsonNode value, UnaryOperator<String> escape) {
        return switch (style) {
            case MATRIX ->
                pairs(name, value, escape).stream()
                        .map(pair -> ";" + (pair.value().isEmpty() ? encoded(pair.name()) : pair.text()))
                        .collect(joining());
            case LABEL -> "." + (explode ? delimited(name, value, ".", escape) : joined(name, value, escape));
            default -> joined(name, value, escape);
        };
    }

    private String joined(String name, JsonNode value, UnaryOperator<String> escape) {
        if (style == Style.JSON) return escape.apply(Json.text(value));
        return delimited(name, value, style.delimiter.equals(",") ? "," : escape.apply(style.delimiter), escape);
    }

    private String delimited(String name, JsonNode value, String delimiter, UnaryOperator<String> escape) {
        if (!value.isContainerNode()) return escape.apply(textOf(value));
        UnaryOperator<String> item = text -> {
            String escaped = escape.apply(text);
            if (escaped.contains(delimiter))
                throw new ToolException("An item of " + name + " holds the character that separates its items.");
            return escaped;
        };
        return (value.isArray()
                        ? items(value).map(item)
                        : members(value)
                                .map(member -> item.apply(member.getKey())
                                        + (explode ? "=" : delimiter)
                                        + item.apply(textOf(member.getValue()))))
                .collect(joining(delimiter));
    }

    /** OpenAPI defines one level of {@code name[key]}. Deeper levels and lists are written as Rails and PHP read them. */
    private static Stream<Pair> nested(String name, JsonNode value, UnaryOperator<String> escape) {
        if (value.isObject())
            return members(value)
                    .flatMap(member -> nested(name + "[" + member.getKey() + "]", member.getValue(), escape));
        if (!value.isArray()) return Stream.of(new Pair(name, escape.apply(textOf(value))));
        return IntStream.range(0, value.size())
                .boxed()
                .flatMap(i -> nested(name + "[" + i + "]", value.get(i), escape));
    }

    private static Stream<Map.Entry<String, JsonNode>> members(JsonNode object) {
        return object.propertyStream().filter(member -> !member.getValue().isNull());
    }

    private static Stream<String> items(JsonNode value) {
        return (value.isArray() ? value.valueStream() : Stream.of(value)).map(Serialization::textOf);
    }

    private String escaped(String text) {
        return allowReserved
                ? HARMLESS_ESCAPE
                        .matcher(encoded(text))
                        .replaceAll(escape -> Matcher.quoteReplacement(URLDecoder.decode(escape.group(), UTF_8)))
                : encoded(text);
    }

    static String textOf(JsonNode value) {
        return value.isTextual() ? value.asText() : Json.text(value);
    }

    static String encoded(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }
}
