package dev.holdpoint.tools;

import static dev.holdpoint.tools.Serialization.encoded;
import static dev.holdpoint.tools.Serialization.textOf;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.tools.Operation.Field;
import dev.holdpoint.tools.Serialization.Pair;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The ways in which the argument {@code body} is sent, in order of preference. */
public enum BodyEncoding {
    JSON,
    FORM,
    MULTIPART,
    TEXT;

    record Encoded(String contentType, String text) {
        Charset charset() {
            return new MediaType(contentType)
                    .charset()
                    .filter(Charset::canEncode)
                    .orElse(UTF_8);
        }
    }

    public static Optional<BodyEncoding> of(String mediaType) {
        String type = mediaType.toLowerCase(Locale.ROOT);
        if (type.contains("json")) return Optional.of(JSON);
        if (type.startsWith("application/x-www-form-urlencoded")) return Optional.of(FORM);
        if (type.startsWith("multipart/form-data")) return Optional.of(MULTIPART);
        return Optional.of(TEXT).filter(_ -> !type.contains("*") && new MediaType(type).isText());
    }

    Encoded encode(Operation.Body declared, JsonNode body) {
        String mediaType = declared.type();
        Encoded sent = switch (this) {
            case JSON -> new Encoded(mediaType, Json.text(body));
            case TEXT -> {
                if (!body.isTextual())
                    throw new ToolException("The argument body must be text, of the type " + mediaType + ".");
                yield new Encoded(mediaType, body.asText());
            }
            case FORM -> new Encoded(mediaType, form(declared, body));
            case MULTIPART -> multipart(declared, body);
        };
        if (!sent.charset().newEncoder().canEncode(sent.text()))
            throw new ToolException("The argument body has a character that " + sent.charset() + " lacks.");
        return sent;
    }

    private static Stream<Map.Entry<String, JsonNode>> fieldsOf(JsonNode body) {
        if (!body.isObject()) throw new ToolException("The argument body must be an object of the form's fields.");
        body.forEachEntry((name, value) -> {
            if (value.isContainerNode() && value.isEmpty())
                throw new ToolException("A form cannot send the empty value of " + name + ".");
        });
        return body.propertyStream().filter(field -> !field.getValue().isNull());
    }

    private static String form(Operation.Body declared, JsonNode body) {
        return fieldsOf(body)
                .flatMap(given -> declared.fields()
                        .getOrDefault(given.getKey(), Field.USUAL)
                        .serialization()
                        .map(form -> form.pairs(given.getKey(), given.getValue()).stream())
                        .orElseGet(() -> flattened(given.getKey(), given.getValue())))
                .map(Pair::text)
                .collect(Collectors.joining("&"));
    }

    /** Encodes a list by repeating its name, and a nested field as {@code name[key]}, as APIs that take nested forms expect. */
    private static Stream<Pair> flattened(String name, JsonNode value) {
        if (value.isObject())
            return fieldsOf(value).flatMap(field -> flattened(name + "[" + field.getKey() + "]", field.getValue()));
        if (!value.isArray()) return Stream.of(new Pair(name, encoded(textOf(value))));
        return IntStream.range(0, value.size())
                .boxed()
                .flatMap(i -> flattened(value.get(i).isContainerNode() ? name + "[" + i + "]" : name, value.get(i)));
    }

    /** The boundary is a digest of the content, so the content cannot hold it, and the same call always gives the same bytes. */
    private static Encoded multipart(Operation.Body declared, JsonNode body) {
        String boundary = Digests.of(body.toString());
        String parts = fieldsOf(body)
                .flatMap(given -> parts(
                        given.getKey(), given.getValue(), declared.fields().getOrDefault(given.getKey(), Field.USUAL)))
                .map(part -> "--" + boundary + "\r\n" + part + "\r\n")
                .collect(Collectors.joining());
        return new Encoded("multipart/form-data; boundary=" + boundary, parts + "--" + boundary + "--\r\n");
    }

    private static Stream<String> parts(String name, JsonNode given, Field field) {
        if (field.serialization().isPresent())
            return field.serialization().get().pairs(name, given, text -> text).stream()
                    .map(pair -> part(pair.name(), field.file(), field.contentType(), pair.value()));
        return (given.isArray() ? given.valueStream() : Stream.of(given))
                .map(value -> part(
                        name,
                        field.file(),
                        field.contentType()
                                .or(() -> Optional.of("application/json").filter(_ -> value.isContainerNode())),
                        textOf(value)));
    }

    private static String part(String name, boolean file, Optional<String> contentType, String text) {
        String quoted = "\"" + name.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A") + "\"";
        return "Content-Disposition: form-data; name=" + quoted + (file ? "; filename=" + quoted : "") + "\r\n"
                + contentType.map(type -> "Content-Type: " + type + "\r\n").orElse("") + "\r\n" + text;
    }
}
