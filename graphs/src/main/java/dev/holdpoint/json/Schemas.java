package dev.holdpoint.json;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** JSON Schemas of records. */
public final class Schemas {
    private static final ObjectMapper INTROSPECTION = Json.dialect().build();
    private static final Set<Class<?>> INTEGERS = Set.of(int.class, Integer.class, long.class, Long.class);
    private static final Set<Class<?>> NUMBERS =
            Set.of(double.class, Double.class, float.class, Float.class, BigDecimal.class);

    private static final Map<Class<?>, String> FORMATS =
            Map.of(LocalDate.class, "date", Instant.class, "date-time", OffsetDateTime.class, "date-time");

    private Schemas() {}

    /** Who fills in the record. Strict mode has no optional fields, and a person's answer must convert without loss. */
    private enum Writer {
        MODEL,
        PERSON
    }

    /** Within the subset that a model's strict mode accepts. */
    public static ObjectNode of(Class<? extends Record> type) {
        return of(Json.type(type), Set.of(), Writer.MODEL);
    }

    /** With descriptions, dates, optional fields, and the range of each integer. */
    public static ObjectNode ofForm(Class<? extends Record> type) {
        return of(Json.type(type), Set.of(), Writer.PERSON);
    }

    private static ObjectNode of(JavaType type, Set<Class<?>> enclosing, Writer writer) {
        Class<?> raw = type.getRawClass();
        ObjectNode schema = Json.object();
        if (raw == String.class) return schema.put("type", "string");
        if (raw == boolean.class || raw == Boolean.class) return schema.put("type", "boolean");
        if (INTEGERS.contains(raw)) {
            long max = raw == int.class || raw == Integer.class ? Integer.MAX_VALUE : Long.MAX_VALUE;
            schema.put("type", "integer");
            return writer == Writer.MODEL ? schema : schema.put("minimum", -max).put("maximum", max);
        }
        if (NUMBERS.contains(raw)) return schema.put("type", "number");
        if (raw.isEnum()) return schema.put("type", "string").set("enum", Json.tree(raw.getEnumConstants()));
        if (type.isCollectionLikeType()) {
            return schema.put("type", "array").set("items", of(type.getContentType(), enclosing, writer));
        }
        if (raw.isRecord() && !enclosing.contains(raw)) return ofRecord(type, enclosing, writer);
        if (writer == Writer.PERSON && raw == Optional.class)
            return of(type.containedTypeOrUnknown(0), enclosing, writer);
        if (writer == Writer.PERSON && FORMATS.containsKey(raw))
            return schema.put("type", "string").put("format", FORMATS.get(raw));
        throw new IllegalArgumentException(
                (writer == Writer.MODEL ? "A model" : "A form") + " cannot be asked for a " + raw.getSimpleName()
                        + ". Use text, numbers, booleans, enums, lists, "
                        + (writer == Writer.MODEL ? "" : "LocalDate, Instant, OffsetDateTime, Optional, ")
                        + "and records that do not contain themselves.");
    }

    private static ObjectNode ofRecord(JavaType type, Set<Class<?>> enclosing, Writer writer) {
        var path = new HashSet<>(enclosing);
        path.add(type.getRawClass());
        ObjectNode schema = Json.object().put("type", "object");
        ObjectNode properties = schema.putObject("properties");
        ArrayNode required = schema.putArray("required");
        for (BeanPropertyDefinition property :
                INTROSPECTION.getDeserializationConfig().introspect(type).findProperties()) {
            if (!property.hasConstructorParameter()) continue;
            ObjectNode field = of(property.getPrimaryType(), path, writer);
            properties.set(property.getName(), field);
            String description = property.getMetadata().getDescription();
            if (writer == Writer.PERSON && description != null) field.put("description", description);
            if (writer == Writer.MODEL || !isOptional(type.getRawClass(), property)) required.add(property.getName());
        }
        return schema.put("additionalProperties", false);
    }

    private static boolean isOptional(Class<?> record, BeanPropertyDefinition property) {
        return isOptional(
                record.getRecordComponents()[property.getConstructorParameter().getIndex()]);
    }

    /** Whether a person or another system may leave the component out. */
    public static boolean isOptional(RecordComponent component) {
        return component.getType() == Optional.class
                || component.getAnnotatedType().isAnnotationPresent(Nullable.class);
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
