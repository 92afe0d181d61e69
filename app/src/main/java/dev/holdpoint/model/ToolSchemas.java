package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Rewrites a tool's JSON Schema into the subset that all providers accept, since one rejected schema fails the whole
 * request. A removed constraint moves into the description, where the model still reads it.
 */
final class ToolSchemas {
    private static final Set<String> TYPES =
            Set.of("object", "array", "string", "number", "integer", "boolean", "null");
    private static final List<String> COMBINATORS = List.of("allOf", "anyOf", "oneOf");
    private static final List<String> MAPS_OF_SCHEMAS =
            List.of("properties", "patternProperties", "$defs", "definitions");
    private static final List<String> SCHEMAS = List.of(
            "items",
            "prefixItems",
            "additionalProperties",
            "contains",
            "not",
            "if",
            "then",
            "else",
            "allOf",
            "anyOf",
            "oneOf");
    private static final List<String> BOUNDS = List.of("minLength", "maxLength", "minItems", "maxItems");
    /** llama.cpp unrolls a bound into grammar rules, and drops the whole grammar if there are too many. */
    private static final int MAX_BOUND = 500;
    /** Matches regexes that llama.cpp cannot turn into a grammar: unanchored, or with a class escape, special group or long repetition. */
    private static final Pattern UNPORTABLE_PATTERN = Pattern.compile("^[^^]|[^$]$|\\\\[A-Za-z0-9]|\\(\\?|\\d{4}}");

    private static final int MAX_DEPTH = 16;

    private ToolSchemas() {}

    static ObjectNode noParameters() {
        return Json.object().put("type", "object").set("properties", Json.object());
    }

    /** A strict tool is left as it is, since its caller relies on every constraint. */
    static Tool portable(Tool tool) {
        if (tool.parameters() == null || Boolean.TRUE.equals(tool.strict())) return tool;
        ObjectNode root = tool.parameters().deepCopy();
        flatten(root, tool.parameters(), 0);
        root.remove(List.of("enum", "const", "not"));
        root.put("type", "object");
        if (!root.path("properties").isObject()) root.putObject("properties");
        normalize(root);
        return new Tool(tool.name(), tool.description(), root, tool.strict());
    }

    /** OpenAI takes no combinator at the root, so the properties of its branches become the root's own. */
    private static void flatten(ObjectNode schema, JsonNode document, int depth) {
        if (depth > MAX_DEPTH) return;
        String reference = schema.path("$ref").asText();
        if (reference.startsWith("#/") && document.at(reference.substring(1)) instanceof ObjectNode target) {
            schema.remove("$ref");
            fold(schema, List.of(target), true, document, depth);
        }
        for (String combinator : COMBINATORS) {
            if (schema.remove(combinator) instanceof ArrayNode branches)
                fold(schema, branches.valueStream().toList(), combinator.equals("allOf"), document, depth);
        }
    }

    /** Merges the branches into the schema. For anyOf and oneOf, a property is required only if every branch requires it. */
    private static void fold(ObjectNode schema, List<JsonNode> branches, boolean all, JsonNode document, int depth) {
        if (!schema.path("properties").isObject()) schema.putObject("properties");
        ObjectNode properties = schema.withObjectProperty("properties");
        var requirements = new ArrayList<Set<String>>();
        for (JsonNode given : branches) {
            if (!(given.deepCopy() instanceof ObjectNode branch)) continue;
            flatten(branch, document, depth + 1);
            branch.path("properties")
                    .forEachEntry((name, property) -> properties.set(
                            name,
                            properties.has(name) && !properties.get(name).equals(property)
                                    ? merged(properties.get(name), property, all)
                                    : property));
            requirements.add(requiredOf(branch));
        }
        Set<String> required = requiredOf(schema);
        requirements.stream()
                .flatMap(Set::stream)
                .filter(name -> all || requirements.stream().allMatch(names -> names.contains(name)))
                .forEach(required::add);
        if (!required.isEmpty()) schema.set("required", Json.tree(required));
    }

    private static JsonNode merged(JsonNode one, JsonNode other, boolean both) {
        if (both && one.deepCopy() instanceof ObjectNode first && other instanceof ObjectNode second)
            return first.setAll(second);
        return Json.object().set("anyOf", Json.array().add(one).add(other));
    }

    private static Set<String> requiredOf(JsonNode schema) {
        return new LinkedHashSet<>(
                schema.path("required").valueStream().map(JsonNode::asText).toList());
    }

    private static void normalize(ObjectNode schema) {
        // Draft 3 marks a property itself as required.
        Set<String> required = requiredOf(schema);
        schema.path("properties").forEachEntry((name, property) -> {
            if (property.path("required").booleanValue()) required.add(name);
        });
        if (!required.isEmpty()) schema.set("required", Json.tree(required));
        else if (!schema.path("required").isArray()) schema.remove("required");
        normalizeType(schema);
        if (schema.path("pattern").isTextual()
                && UNPORTABLE_PATTERN.matcher(schema.get("pattern").asText()).find()) describe(schema, "pattern");
        BOUNDS.stream()
                .filter(bound -> schema.path(bound).asDouble() > MAX_BOUND)
                .forEach(bound -> describe(schema, bound));
        // OpenAPI 3.0 writes an exclusive limit as a flag beside the limit.
        for (String side : List.of("inimum", "aximum")) {
            if (schema.path("exclusiveM" + side).isBoolean()
                    && schema.remove("exclusiveM" + side).booleanValue()
                    && schema.has("m" + side)) schema.set("exclusiveM" + side, schema.remove("m" + side));
        }
        Stream.concat(
                        MAPS_OF_SCHEMAS.stream().flatMap(key -> schema.path(key).valueStream()),
                        SCHEMAS.stream()
                                .map(schema::path)
                                .flatMap(child -> child.isArray() ? child.valueStream() : Stream.of(child)))
                .filter(ObjectNode.class::isInstance)
                .forEach(child -> normalize((ObjectNode) child));
    }

    private static void normalizeType(ObjectNode schema) {
        JsonNode type = schema.path("type");
        if (type.isTextual() && !TYPES.contains(type.asText())) {
            if (type.asText().equals("file")) schema.put("type", "string");
            else describe(schema, "type");
        }
        boolean array = type.asText().equals("array")
                || type.valueStream().anyMatch(one -> one.asText().equals("array"));
        // Before draft 2020-12, a list under items gave the type of each position.
        if (schema.get("items") instanceof ArrayNode positions && !positions.isEmpty())
            schema.putObject("items").set("anyOf", positions);
        if (array && !schema.path("items").isObject()) schema.putObject("items");
    }

    private static void describe(ObjectNode schema, String keyword) {
        String note = "(" + keyword + ": " + schema.remove(keyword).asText() + ")";
        schema.put("description", (schema.path("description").asText("") + " " + note).strip());
    }
}
