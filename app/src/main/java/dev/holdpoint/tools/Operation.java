package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One operation of an OpenAPI 3 document. Its parameters are a tool's arguments, and its body the argument {@code body}. */
public record Operation(
        String name, String method, String path, String description, List<Parameter> parameters, Optional<Body> body) {
    private static final List<String> METHODS = List.of("get", "put", "post", "delete", "patch", "head");
    private static final Pattern RESERVED_HEADER =
            Pattern.compile("(?i)authorization|accept|content-.*|host|connection|expect|upgrade|cookie");
    private static final int MAX_REFERENCES = 300;

    /** {@code argument} is the tool argument's name: {@code name}, prefixed with {@code in} if that name is taken. */
    public record Parameter(String argument, String name, String in, boolean required, ObjectNode schema) {}

    public record Body(String type, BodyEncoding encoding, boolean required, ObjectNode schema) {}

    /** Omits operations that require a body of an unsupported media type. */
    public static List<Operation> allIn(JsonNode document) {
        var operations = new ArrayList<Operation>();
        document.path("paths").forEachEntry((path, given) -> {
            JsonNode item = resolved(document, given);
            METHODS.stream()
                    .filter(method -> item.has(method) && path.startsWith("/"))
                    .forEach(method -> of(document, path, method, item).ifPresent(operations::add));
        });
        return operations;
    }

    private static Optional<Operation> of(JsonNode document, String path, String method, JsonNode item) {
        JsonNode operation = item.get(method);
        JsonNode request = resolved(document, operation.path("requestBody"));
        Optional<Body> body = request.path("content")
                .propertyStream()
                .flatMap(content -> BodyEncoding.of(content.getKey())
                        .map(encoding -> new Body(
                                content.getKey().replace("*+", ""),
                                encoding,
                                request.path("required").asBoolean(),
                                encoding.schemaFor(schema(document, content.getValue()))))
                        .stream())
                .min(Comparator.comparing(Body::encoding));
        if (body.isEmpty() && request.path("required").asBoolean()) return Optional.empty();

        var declared = new LinkedHashMap<String, JsonNode>();
        Stream.of(item, operation)
                .flatMap(holder -> holder.path("parameters").valueStream())
                .map(parameter -> resolved(document, parameter))
                .forEach(parameter -> declared.put(
                        parameter.path("in").asText() + "_"
                                + parameter.path("name").asText(),
                        parameter));
        var taken = new HashSet<>(body.isPresent() ? Set.of("body") : Set.<String>of());
        var parameters = new ArrayList<Parameter>();
        declared.forEach((placed, parameter) -> {
            String name = parameter.path("name").asText();
            String in = parameter.path("in").asText();
            if (in.equals("cookie")
                    || (in.equals("header") && RESERVED_HEADER.matcher(name).matches())) return;
            ObjectNode schema = schema(document, parameter);
            parameter.optional("description").ifPresent(text -> schema.set("description", text));
            parameters.add(new Parameter(
                    taken.add(name) ? name : placed,
                    name,
                    in,
                    in.equals("path") || parameter.path("required").asBoolean(),
                    schema));
        });
        String name = operation
                .path("operationId")
                .asText((method + path).replaceAll("[^A-Za-z0-9]+", "_").replaceFirst("_$", ""));
        return Optional.of(new Operation(
                name,
                method.toUpperCase(Locale.ROOT),
                path,
                (operation.path("summary").asText() + " "
                                + operation.path("description").asText())
                        .strip(),
                parameters,
                body));
    }

    private static JsonNode resolved(JsonNode document, JsonNode node) {
        String reference = node.path("$ref").asText();
        return reference.startsWith("#/") ? document.at(reference.substring(1)) : node;
    }

    private static ObjectNode schema(JsonNode document, JsonNode holder) {
        return inlined(document, holder.path("schema"), Set.of(), new AtomicInteger(MAX_REFERENCES))
                        instanceof ObjectNode schema
                ? schema
                : Json.object();
    }

    /** Inlines references. A reference that is cyclic, external or beyond {@link #MAX_REFERENCES} becomes the empty schema. */
    private static JsonNode inlined(JsonNode document, JsonNode node, Set<String> within, AtomicInteger budget) {
        if (node.path("$ref").isTextual()) {
            String reference = node.get("$ref").asText();
            if (!reference.startsWith("#/")
                    || within.contains(reference)
                    || budget.decrementAndGet() < 0
                    || resolved(document, node).isMissingNode()) return Json.object();
            return inlined(
                    document,
                    resolved(document, node),
                    Stream.concat(within.stream(), Stream.of(reference)).collect(Collectors.toSet()),
                    budget);
        }
        if (node.isArray())
            return Json.array()
                    .addAll(node.valueStream()
                            .map(item -> inlined(document, item, within, budget))
                            .toList());
        if (!node.isObject()) return node;
        ObjectNode copy = Json.object();
        node.forEachEntry((name, value) -> copy.set(name, inlined(document, value, within, budget)));
        return copy;
    }

    /** Without the header parameters that the server sets itself, whose arguments would not be sent. */
    public Operation withoutHeaders(List<String> names) {
        List<Parameter> kept = parameters.stream()
                .filter(parameter -> !parameter.in().equals("header")
                        || names.stream().noneMatch(parameter.name()::equalsIgnoreCase))
                .toList();
        return new Operation(name, method, path, description, kept, body);
    }

    Tool spec() {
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
