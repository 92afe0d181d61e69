package dev.holdpoint.tools.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.tools.BodyEncoding;
import dev.holdpoint.tools.Operation.Body;
import dev.holdpoint.tools.Operation.Field;
import dev.holdpoint.tools.Operation.Location;
import dev.holdpoint.tools.Serialization;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Chooses the media type of an operation's body, and reads its schema. */
record BodyReader(References references, SchemaReader schemas, Warnings warnings) {
    private static final String JSON = "application/json";
    private static final String FORM = "application/x-www-form-urlencoded";
    private static final String MULTIPART = "multipart/form-data";

    /** {@code declared} may have a wildcard, and {@code sent} has none. */
    private record Choice(String declared, String sent, BodyEncoding encoding) {}

    Optional<Body> fromRequestBody(Part given) {
        if (!given.exists()) return Optional.empty();
        Part request = references.resolved(given);
        warnings.unknownFields(request, Set.of("description", "required", "content"));
        boolean required = warnings.flag(request.get("required"), false);
        return choose(request.get("content").members().keySet(), request, required)
                .map(choice -> {
                    Part media = references.resolved(request.get("content").get(choice.declared()));
                    warnings.unknownFields(media, Set.of("schema", "example", "examples", "encoding"));
                    ObjectNode schema = schemas.read(media.get("schema"));
                    return body(choice, required, request, schema, fields(media, schema, choice.encoding()));
                });
    }

    static boolean isBodyParameter(Part parameter) {
        return parameter.get("in").text().matches("body|formData");
    }

    /** Swagger gives a body as one parameter, or a form as a parameter for each field. */
    Optional<Body> fromParameters(List<Part> parameters, Part consumes) {
        List<String> types = consumes.items().stream().map(Part::text).toList();
        List<Part> parts =
                parameters.stream().filter(BodyReader::isBodyParameter).toList();
        if (parts.isEmpty()) return Optional.empty();
        if (parts.stream().allMatch(part -> part.get("in").text().equals("formData")))
            return Optional.of(form(parts, types));
        if (parts.size() > 1) throw new UnusableException(parts.getLast(), "is a second body.");
        Part whole = parts.getFirst();
        boolean required = warnings.flag(whole.get("required"), false);
        return choose(types.isEmpty() ? List.of(JSON) : types, whole, required)
                .map(choice -> body(choice, required, whole, schemas.read(whole.get("schema")), Map.of()));
    }

    private Body form(List<Part> parameters, List<String> types) {
        ObjectNode schema = Json.object().put("type", "object");
        var fields = new HashMap<String, Field>();
        for (Part parameter : parameters) {
            String name = parameter.get("name").text();
            ObjectNode property = schemas.read(ParameterReader.inlineSchema(parameter));
            schema.withObjectProperty("properties").set(name, property);
            if (warnings.flag(parameter.get("required"), false))
                schema.withArrayProperty("required").add(name);
            Serialization format = new StyleReader(warnings).collectionFormat(parameter, Location.QUERY);
            fields.put(
                    name,
                    isFile(property)
                            ? file(parameter, Optional.empty())
                            : new Field(Optional.of(format), Optional.empty(), false));
        }
        boolean multipart = fields.values().stream().anyMatch(Field::file)
                || (types.stream().anyMatch(type -> type.startsWith(MULTIPART))
                        && types.stream().noneMatch(type -> type.startsWith(FORM)));
        return new Body(
                multipart ? MULTIPART : FORM,
                multipart ? BodyEncoding.MULTIPART : BodyEncoding.FORM,
                schema.has("required"),
                schema,
                fields);
    }

    /** @throws UnusableException if a required body has no type that can be sent */
    private Optional<Choice> choose(Collection<String> types, Part place, boolean required) {
        Optional<Choice> choice = types.stream()
                .filter(type -> type.matches("[ -~]+"))
                .flatMap(type ->
                        BodyEncoding.of(type)
                                .map(encoding -> new Choice(type, type.replace("*+", ""), encoding))
                                .stream())
                .min(Comparator.comparing(Choice::encoding)
                        .thenComparing(text -> text.encoding() == BodyEncoding.TEXT
                                && !text.sent().matches("(?i)text/.*|.*xml.*")))
                .or(() -> types.stream()
                        .filter(type -> type.matches("(\\*|application|text)/\\*"))
                        .findFirst()
                        .map(type -> type.startsWith("text")
                                ? new Choice(type, "text/plain; charset=utf-8", BodyEncoding.TEXT)
                                : new Choice(type, JSON, BodyEncoding.JSON)));
        if (choice.isPresent()) return choice;
        String problem = (types.isEmpty() ? "has no media type" : "is " + String.join(" or ", types))
                + ", and only JSON, forms and text can be sent.";
        if (required) throw new UnusableException(place, problem);
        warnings.add(place, problem + " The operation is offered without a body.");
        return choice;
    }

    private static Body body(
            Choice choice, boolean required, Part request, ObjectNode schema, Map<String, Field> fields) {
        if (!schema.has("description") && request.get("description").exists())
            schema.put("description", request.get("description").text());
        return new Body(
                choice.sent(),
                choice.encoding(),
                required,
                choice.encoding() == BodyEncoding.TEXT ? asText(schema, choice.sent()) : schema,
                fields);
    }

    /** For a value that the model writes out itself, such as XML. Its declared structure becomes a hint. */
    static ObjectNode asText(ObjectNode declared, String mediaType) {
        boolean structured =
                Stream.of("properties", "items", "allOf", "anyOf", "oneOf").anyMatch(declared::has);
        ObjectNode schema = structured ? Json.object() : declared;
        String hint = structured
                ? "It holds: " + Json.text(declared)
                : declared.path("description").asText();
        return schema.put("type", "string")
                .put("description", ("The whole value, as " + mediaType + " text. " + hint).strip());
    }

    private Map<String, Field> fields(Part media, ObjectNode schema, BodyEncoding encoding) {
        var fields = new HashMap<String, Field>();
        List<String> files =
                encoding == BodyEncoding.MULTIPART ? filesIn(schema).toList() : List.of();
        files.forEach(name -> fields.put(
                name,
                file(
                        media.get("schema").get(name),
                        contentType(media.get("encoding").get(name)))));
        media.get("encoding").members().forEach((name, given) -> {
            warnings.unknownFields(given, Set.of("contentType", "headers", "style", "explode", "allowReserved"));
            if (given.get("headers").exists())
                warnings.add(given.get("headers"), "are a part's own headers, and are not sent.");
            Optional<String> type = contentType(given);
            Optional<Serialization> serialization;
            if (Stream.of("style", "explode", "allowReserved")
                    .anyMatch(field -> given.get(field).exists()))
                serialization = Optional.of(new StyleReader(warnings).style(given, Location.QUERY));
            else
                serialization = type.filter(sent -> sent.contains("json")
                                && !isString(schema.path("properties").path(name)))
                        .map(_ -> Serialization.JSON);
            fields.putIfAbsent(name, new Field(serialization, type, false));
        });
        return fields;
    }

    private Field file(Part place, Optional<String> contentType) {
        warnings.add(place, "is a file. The model can give it only as text.");
        return new Field(Optional.empty(), contentType.or(() -> Optional.of("application/octet-stream")), true);
    }

    /** The first of a part's types that has no wildcard. */
    private static Optional<String> contentType(Part encoding) {
        return Stream.of(encoding.get("contentType").text().split(",", -1))
                .map(String::strip)
                .filter(type -> type.matches("[ -~&&[^*]]+"))
                .findFirst();
    }

    private static Stream<String> filesIn(JsonNode schema) {
        return Stream.concat(
                schema.path("properties")
                        .propertyStream()
                        .filter(field -> isFile(field.getValue()))
                        .map(Map.Entry::getKey),
                branchesOf(schema).flatMap(BodyReader::filesIn));
    }

    private static boolean isFile(JsonNode schema) {
        return schema.path("format").asText().equals("binary")
                || (schema.has("contentMediaType")
                        && !schema.has("contentEncoding")
                        && !schema.path("contentMediaType").asText().contains("json"))
                || (schema.has("items") && isFile(schema.path("items")))
                || branchesOf(schema).anyMatch(BodyReader::isFile);
    }

    private static boolean isString(JsonNode schema) {
        return schema.path("type").asText().equals("string");
    }

    private static Stream<JsonNode> branchesOf(JsonNode schema) {
        return Stream.of("allOf", "anyOf", "oneOf")
                .flatMap(keyword -> schema.path(keyword).valueStream());
    }
}
