package dev.holdpoint.json;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** JSON Schemas of records, within the subset that a model's strict mode accepts. */
public final class Schemas {
    private static final ObjectMapper INTROSPECTION = Json.dialect().build();
    private static final Set<Class<?>> INTEGERS = Set.of(int.class, Integer.class, long.class, Long.class);
    private static final Set<Class<?>> NUMBERS =
            Set.of(double.class, Double.class, float.class, Float.class, BigDecimal.class);

    private Schemas() {}

    public static ObjectNode of(Class<? extends Record> type) {
        return of(Json.type(type), Set.of());
    }

    private static ObjectNode of(JavaType type, Set<Class<?>> enclosing) {
        Class<?> raw = type.getRawClass();
        ObjectNode schema = Json.object();
        if (raw == String.class) return schema.put("type", "string");
        if (raw == boolean.class || raw == Boolean.class) return schema.put("type", "boolean");
        if (INTEGERS.contains(raw)) return schema.put("type", "integer");
        if (NUMBERS.contains(raw)) return schema.put("type", "number");
        if (raw.isEnum()) return schema.put("type", "string").set("enum", Json.tree(raw.getEnumConstants()));
        if (type.isCollectionLikeType()) {
            return schema.put("type", "array").set("items", of(type.getContentType(), enclosing));
        }
        if (raw.isRecord() && !enclosing.contains(raw)) return ofRecord(type, enclosing);
        throw new IllegalArgumentException("A model cannot be asked for a " + raw.getSimpleName()
                + ". Use text, numbers, booleans, enums, lists, and records that do not contain themselves.");
    }

    private static ObjectNode ofRecord(JavaType type, Set<Class<?>> enclosing) {
        var path = new HashSet<>(enclosing);
        path.add(type.getRawClass());
        ObjectNode schema = Json.object().put("type", "object");
        ObjectNode properties = schema.putObject("properties");
        ArrayNode required = schema.putArray("required");
        for (BeanPropertyDefinition property :
                INTROSPECTION.getDeserializationConfig().introspect(type).findProperties()) {
            if (!property.hasConstructorParameter()) continue;
            properties.set(property.getName(), of(property.getPrimaryType(), path));
            required.add(property.getName());
        }
        return schema.put("additionalProperties", false);
    }

    /** Whether strict mode accepts the schema: an object root, every object closed and every property required. */
    public static boolean isStrict(JsonNode schema) {
        return schema.path("type").asText().equals("object") && !schema.has("anyOf") && isClosed(schema);
    }

    private static boolean isClosed(JsonNode schema) {
        if (Stream.of("allOf", "oneOf", "not", "if", "patternProperties").anyMatch(schema::has)
                || Stream.of("type", "anyOf", "$ref").noneMatch(schema::has)) return false;
        String types = schema.path("type").toString();
        List<String> required =
                schema.path("required").valueStream().map(JsonNode::asText).toList();
        if (types.contains("object")
                && !(BooleanNode.FALSE.equals(schema.get("additionalProperties"))
                        && schema.path("properties")
                                .propertyStream()
                                .allMatch(property -> required.contains(property.getKey())))) return false;
        return (!types.contains("array") || isClosed(schema.path("items")))
                && Stream.of("properties", "anyOf", "$defs", "definitions")
                        .flatMap(keyword -> schema.path(keyword).valueStream())
                        .allMatch(Schemas::isClosed);
    }
}
