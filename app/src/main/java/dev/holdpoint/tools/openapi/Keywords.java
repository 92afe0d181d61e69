package dev.holdpoint.tools.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.json.Decimals;
import dev.holdpoint.json.Json;
import java.math.BigDecimal;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** Copies the keywords of a schema that hold no schema, in the form that JSON Schema 2020-12 gives them. */
record Keywords(Warnings warnings) {
    private static final Set<String> TYPES =
            Set.of("object", "array", "string", "number", "integer", "boolean", "null");

    private static final Pattern CONSTRAINT = Pattern.compile("type|enum|pattern|multipleOf|(min|max|exclusive).+");

    void copy(String name, Part from, ObjectNode schema) {
        Part given = from.get(name);
        if (!given.exists()) {
            if (name.equals("const")) schema.putNull(name);
            else if (given.json().isNull() && CONSTRAINT.matcher(name).matches())
                warnings.add(given, "has no value, and is ignored.");
            return;
        }
        switch (name) {
            case "type" -> type(given, schema);
            case "title", "description", "format", "contentMediaType", "contentEncoding" ->
                schema.put(name, given.text());
            case "readOnly", "writeOnly", "deprecated", "uniqueItems", "nullable", "x-nullable" ->
                schema.put(name.replace("x-", ""), warnings.flag(given, false));
            case "minimum",
                    "maximum",
                    "multipleOf",
                    "minLength",
                    "maxLength",
                    "minItems",
                    "maxItems",
                    "minProperties",
                    "maxProperties",
                    "minContains",
                    "maxContains" -> {
                Optional<JsonNode> number = number(given.json());
                if (number.isPresent()) schema.set(name, number.get());
                else warnings.add(given, "must be a number, and is ignored.");
            }
            case "exclusiveMinimum", "exclusiveMaximum" ->
                schema.set(
                        name, number(given.json()).orElseGet(() -> BooleanNode.valueOf(warnings.flag(given, false))));
            case "pattern" -> {
                if (isPattern(given.text(), given)) schema.put(name, given.text());
            }
            case "enum" ->
                given.items().forEach(item -> schema.withArrayProperty(name).add(typed(item.json(), from)));
            case "const", "default" -> schema.set(name, typed(given.json(), from));
            case "example", "discriminator", "dependentRequired" ->
                schema.set(name, given.json().deepCopy());
            case "examples" ->
                given.items()
                        .forEach(item ->
                                schema.withArrayProperty(name).add(item.json().<JsonNode>deepCopy()));
            // These constrain nothing, but for required, which modernise reads.
            case "required",
                    "$id",
                    "$schema",
                    "$anchor",
                    "$comment",
                    "$defs",
                    "definitions",
                    "xml",
                    "externalDocs",
                    "collectionFormat" -> {}
            default -> {
                if (!name.startsWith("x-")) warnings.add(given, "is not a keyword that is read, and is ignored.");
            }
        }
    }

    /** Rewrites what older drafts say with two keywords, once the schema has all of its own. */
    void modernise(Part from, ObjectNode schema) {
        for (String side : List.of("inimum", "aximum")) {
            if (schema.path("exclusiveM" + side).isBoolean()
                    && schema.remove("exclusiveM" + side).booleanValue()
                    && schema.has("m" + side)) schema.set("exclusiveM" + side, schema.remove("m" + side));
        }
        var required = new LinkedHashSet<String>();
        if (!isFlag(from.get("required"))) from.get("required").items().forEach(name -> required.add(name.text()));
        from.get("properties").members().forEach((name, property) -> {
            if (isFlag(property.get("required")) && warnings.flag(property.get("required"), false)) required.add(name);
        });
        if (!required.isEmpty()) schema.set("required", Json.tree(List.copyOf(required)));
    }

    /** Replaces {@code nullable}, which a validator ignores, so that an approver's edit may hold the null that it allows. */
    ObjectNode withNull(ObjectNode schema) {
        JsonNode nullable = schema.remove("nullable");
        if (nullable == null || !nullable.booleanValue()) return schema;
        if (Stream.of("allOf", "anyOf", "oneOf", "const").anyMatch(schema::has))
            return Json.object()
                    .set("anyOf", Json.array().add(schema).add(Json.object().put("type", "null")));
        if (schema.get("type") instanceof TextNode type && !type.asText().equals("null"))
            schema.putArray("type").add(type).add("null");
        if (schema.get("enum") instanceof ArrayNode values
                && values.valueStream().noneMatch(JsonNode::isNull)) values.addNull();
        return schema;
    }

    boolean isPattern(String pattern, Part place) {
        try {
            Pattern.compile(pattern);
            return true;
        } catch (PatternSyntaxException e) {
            warnings.add(place, "is not a pattern that can be checked (" + e.getDescription() + "), and is ignored.");
            return false;
        }
    }

    private static boolean isFlag(Part part) {
        return part.text().matches("(?i)true|false|yes|no");
    }

    private void type(Part given, ObjectNode schema) {
        List<String> types = given.items().stream()
                .map(type -> type.json().isNull() ? "null" : type.text().toLowerCase(Locale.ROOT))
                .distinct()
                .toList();
        if (types.equals(List.of("file"))) schema.put("type", "string").put("format", "binary");
        else if (types.isEmpty() || !TYPES.containsAll(types))
            warnings.add(given, "is not a type of JSON Schema. Any type is accepted there.");
        else schema.set("type", Json.tree(types.size() == 1 ? types.getFirst() : types));
    }

    /** YAML reads an unquoted 1.10 as a number and leaves True as text, so the schema's type says which was meant. */
    private static JsonNode typed(JsonNode value, Part schema) {
        if (value.isContainerNode() || value.isNull()) return value.deepCopy();
        List<String> types = schema.get("type").items().stream()
                .map(Part::text)
                .filter(type -> !type.equals("null"))
                .toList();
        if (types.equals(List.of("string"))) return value.isTextual() ? value : TextNode.valueOf(Json.text(value));
        if (types.contains("string")) return value;
        if (value.asText()
                .matches(types.contains("boolean") ? "(?i)true|false|yes|no|on|off" : "True|False|TRUE|FALSE"))
            return BooleanNode.valueOf(value.asText().matches("(?i)true|yes|on"));
        return types.contains("number") || types.contains("integer")
                ? number(value).orElse(value)
                : value;
    }

    private static Optional<JsonNode> number(JsonNode value) {
        try {
            return Optional.of(value.isNumber() ? value : DecimalNode.valueOf(new BigDecimal(value.asText())))
                    .filter(number -> !Decimals.hasHugeExponent(number));
        } catch (NumberFormatException e) {
            return Optional.empty();
        }
    }
}
