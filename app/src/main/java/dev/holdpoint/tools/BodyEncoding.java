package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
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

    record Encoded(String contentType, String text) {}

    static Optional<BodyEncoding> of(String mediaType) {
        String type = mediaType.toLowerCase(Locale.ROOT);
        if (type.contains("json")) return Optional.of(JSON);
        if (type.startsWith("application/x-www-form-urlencoded")) return Optional.of(FORM);
        if (type.startsWith("multipart/form-data")) return Optional.of(MULTIPART);
        return Optional.of(TEXT).filter(_ -> !type.contains("*") && (type.startsWith("text/") || type.contains("xml")));
    }

    ObjectNode schemaFor(ObjectNode declared) {
        return this == TEXT
                ? Json.object().put("type", "string").put("description", "The whole body, as text.")
                : declared;
    }

    Encoded encode(String mediaType, JsonNode body) {
        return switch (this) {
            case JSON -> new Encoded(mediaType, Json.text(body));
            case TEXT -> {
                if (!body.isTextual())
                    throw new ToolException("The argument body must be text, of the type " + mediaType + ".");
                yield new Encoded(mediaType, body.asText());
            }
            case FORM ->
                new Encoded(
                        mediaType,
                        fieldsOf(body)
                                .flatMap(field -> flattened(field.getKey(), field.getValue()))
                                .collect(Collectors.joining("&")));
            case MULTIPART -> multipart(body);
        };
    }

    private static Stream<Map.Entry<String, JsonNode>> fieldsOf(JsonNode body) {
        if (!body.isObject()) throw new ToolException("The argument body must be an object of the form's fields.");
        body.forEachEntry((name, value) -> {
            if (value.isContainerNode() && value.isEmpty())
                throw new ToolException("A form cannot send the empty value of " + name + ".");
        });
        return body.propertyStream().filter(field -> !field.getValue().isNull());
    }

    /** Encodes a list by repeating its name, and a nested field as {@code name[key]}, as APIs that take nested forms expect. */
    private static Stream<String> flattened(String name, JsonNode value) {
        if (value.isObject())
            return fieldsOf(value).flatMap(field -> flattened(name + "[" + field.getKey() + "]", field.getValue()));
        if (!value.isArray())
            return Stream.of(
                    OperationRequest.encoded(name) + "=" + OperationRequest.encoded(OperationRequest.textOf(value)));
        return IntStream.range(0, value.size())
                .boxed()
                .flatMap(i -> flattened(value.get(i).isContainerNode() ? name + "[" + i + "]" : name, value.get(i)));
    }

    /** The boundary is a digest of the content, so the content cannot hold it, and the same call always gives the same bytes. */
    private static Encoded multipart(JsonNode body) {
        String boundary = Digests.of(body.toString());
        var text = new StringBuilder();
        fieldsOf(body).forEach(field -> {
            JsonNode given = field.getValue();
            String name =
                    field.getKey().replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A");
            (given.isArray() ? given.valueStream() : Stream.of(given))
                    .forEach(value -> text.append(
                                    "--" + boundary + "\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n")
                            .append(value.isContainerNode() ? "Content-Type: application/json\r\n" : "")
                            .append("\r\n" + OperationRequest.textOf(value) + "\r\n"));
        });
        return new Encoded("multipart/form-data; boundary=" + boundary, text + "--" + boundary + "--\r\n");
    }
}
