package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A value in a request's JSON, with its path. Reading it as the wrong type rejects the request with an error that names
 * the path.
 *
 * @param path such as {@code input[0].content}; empty for the whole body
 */
public record JsonField(String path, JsonNode json) {
    public JsonField get(String name) {
        if (isGiven()) object();
        return new JsonField(path.isEmpty() ? name : path + "." + name, json.path(name));
    }

    /** Null counts as not given. */
    public boolean isGiven() {
        return !json.isMissingNode() && !json.isNull();
    }

    public Optional<JsonField> optional() {
        return isGiven() ? Optional.of(this) : Optional.empty();
    }

    /** Any value, null included. */
    public JsonNode any() {
        return as(true, "given");
    }

    public ObjectNode object() {
        return (ObjectNode) as(json.isObject(), "a JSON object");
    }

    /** The elements of an array; empty if the field is not given. */
    public List<JsonField> items() {
        if (!isGiven()) return List.of();
        JsonNode items = as(json.isArray(), "a list");
        return IntStream.range(0, items.size())
                .mapToObj(i -> new JsonField(path + "[" + i + "]", items.get(i)))
                .toList();
    }

    public String text() {
        return text(Inputs.MAX_TEXT);
    }

    public String text(int maxLength) {
        String text = as(json.isTextual(), "text").textValue();
        if (text.length() > maxLength) throw wrong("is over its length limit of " + maxLength + " characters");
        return text;
    }

    public String nonBlankText() {
        if (Text.isBlank(text())) throw wrong("must not be blank");
        return text();
    }

    /** Empty if the field is not given, or is blank. */
    public Optional<String> optionalText() {
        return optional().map(JsonField::text).filter(text -> !Text.isBlank(text));
    }

    /** A word of the protocol, such as a role or a type, in lower case. */
    public String keyword(String fallback) {
        return optionalText()
                .map(text -> Text.shorten(Text.trim(text), 80).toLowerCase(Locale.ROOT))
                .orElse(fallback);
    }

    /** Also accepts a number written as text, which form-based clients send. */
    public double number(double min, double max) {
        JsonNode value = any().isTextual() ? Json.parse(json.textValue()).orElse(json) : json;
        if (value.isNumber() && value.doubleValue() >= min && value.doubleValue() <= max) return value.doubleValue();
        throw wrong("must be a number from %s to %s".formatted(plain(min), plain(max)));
    }

    public long whole(long min, long max) {
        if (any().canConvertToExactIntegral()
                && json.canConvertToLong()
                && json.longValue() >= min
                && json.longValue() <= max) {
            return json.longValue();
        }
        throw wrong("must be a whole number from " + min + " to " + max);
    }

    public boolean flag(boolean fallback) {
        return isGiven() ? as(json.isBoolean(), "true or false").booleanValue() : fallback;
    }

    /** The id of a turn or question. Malformed text cannot name either, so it is a 404. */
    public Optional<Id> optionalId(String what) {
        return optionalText().map(text -> Id.parse(text).orElseThrow(() -> RequestException.notFound(what)));
    }

    public RequestException wrong(String problem) {
        return RequestException.invalid(path, name() + " " + problem + ".");
    }

    private JsonNode as(boolean fits, String expected) {
        if (json.isMissingNode())
            throw new RequestException(RequestException.Kind.INVALID, "missing", path, name() + " is required.");
        if (!fits) throw wrong("must be " + expected);
        return json;
    }

    private String name() {
        return path.isEmpty() ? "The body" : path;
    }

    private static String plain(double number) {
        return number == Math.rint(number) ? Long.toString((long) number) : Double.toString(number);
    }
}
