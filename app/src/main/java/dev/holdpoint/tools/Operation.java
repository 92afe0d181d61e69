package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** One operation of an HTTP API. Its parameters are a tool's arguments, and its body the argument {@code body}. */
public record Operation(
        String name, String method, String path, String description, List<Parameter> parameters, Optional<Body> body) {
    public enum Location {
        PATH,
        QUERY,
        HEADER,
        COOKIE
    }

    /** {@code argument} is the tool argument's name: {@code name}, prefixed with {@code in} if that name is taken. */
    public record Parameter(
            String argument,
            String name,
            Location in,
            boolean required,
            Serialization serialization,
            ObjectNode schema) {
        /** An object for a parameter that is declared as text, or not at all, is sent as JSON text. */
        JsonNode valueOf(JsonNode given) {
            boolean takesText = schema.path("type").asText().equals("string")
                    || Stream.of("type", "properties", "additionalProperties", "allOf", "anyOf", "oneOf")
                            .noneMatch(schema::has);
            return switch (serialization.style()) {
                // A model may write the JSON out itself.
                case JSON ->
                    given.isTextual()
                            ? Json.parse(given.asText())
                                    .filter(JsonNode::isContainerNode)
                                    .orElse(given)
                            : given;
                case DEEP_OBJECT -> given;
                default -> given.isObject() && takesText ? Json.tree(Json.text(given)) : given;
            };
        }
    }

    /** {@code fields} has the fields of a form that are not sent in the usual way. */
    public record Body(
            String type, BodyEncoding encoding, boolean required, ObjectNode schema, Map<String, Field> fields) {}

    /** How one field of a form is sent. A {@code file} gets a file name, by which servers tell an upload from a field. */
    public record Field(Optional<Serialization> serialization, Optional<String> contentType, boolean file) {
        static final Field USUAL = new Field(Optional.empty(), Optional.empty(), false);
    }

    public Tool spec() {
        ObjectNode schema = Json.object().put("type", "object");
        ObjectNode properties = schema.putObject("properties");
        ArrayNode required = schema.putArray("required");
        for (Parameter parameter : parameters) {
            properties.set(parameter.argument(), parameter.schema());
            if (parameter.required()) required.add(parameter.argument());
        }
        body.ifPresent(given -> properties.set("body", given.schema()));
        body.filter(Body::required).ifPresent(_ -> required.add("body"));
        return new Tool(name, description.isEmpty() ? method + " " + path : description, schema, null);
    }
}
