package dev.holdpoint.tools.openapi;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Takes the properties that only a reply may have out of a request's schema, at every depth. */
final class ReadOnlyProperties {
    /** Keywords whose schemas describe the same value, so that one may require a property that another marks. */
    private static final List<String> SAME_VALUE = List.of("allOf", "anyOf", "oneOf", "then", "else");

    private static final List<String> INNER_VALUE = List.of("items", "prefixItems", "additionalProperties", "contains");

    private ReadOnlyProperties() {}

    static void remove(JsonNode schema) {
        remove(schema, Set.of());
    }

    private static void remove(JsonNode schema, Set<String> markedOutside) {
        var names = new HashSet<>(markedOutside);
        names.addAll(marked(schema));
        if (schema.get("properties") instanceof ObjectNode properties) properties.remove(names);
        if (schema.get("required") instanceof ArrayNode required)
            required.removeIf(name -> names.contains(name.asText()));
        SAME_VALUE.stream().flatMap(keyword -> under(schema, keyword)).forEach(branch -> remove(branch, names));
        Stream.concat(
                        Stream.of("properties", "patternProperties")
                                .flatMap(keyword -> schema.path(keyword).valueStream()),
                        INNER_VALUE.stream().flatMap(keyword -> under(schema, keyword)))
                .forEach(ReadOnlyProperties::remove);
    }

    /** Among alternatives, a property counts only if every one marks it. */
    private static Set<String> marked(JsonNode schema) {
        var names = new HashSet<String>();
        schema.path("properties").forEachEntry((name, property) -> {
            if (isReadOnly(property)) names.add(name);
        });
        under(schema, "allOf").forEach(branch -> names.addAll(marked(branch)));
        alternatives(schema)
                .map(ReadOnlyProperties::marked)
                .reduce((one, other) -> one.stream().filter(other::contains).collect(toSet()))
                .ifPresent(names::addAll);
        return names;
    }

    private static boolean isReadOnly(JsonNode property) {
        List<JsonNode> alternatives = alternatives(property).toList();
        return property.path("readOnly").booleanValue()
                || under(property, "allOf").anyMatch(ReadOnlyProperties::isReadOnly)
                || (!alternatives.isEmpty() && alternatives.stream().allMatch(ReadOnlyProperties::isReadOnly));
    }

    private static Stream<JsonNode> alternatives(JsonNode schema) {
        return Stream.concat(under(schema, "anyOf"), under(schema, "oneOf"))
                .filter(branch -> !branch.path("type").asText().equals("null"));
    }

    private static Stream<JsonNode> under(JsonNode schema, String keyword) {
        JsonNode value = schema.path(keyword);
        return value.isArray() ? value.valueStream() : Stream.of(value).filter(JsonNode::isObject);
    }
}
