package dev.holdpoint.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaException;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import java.util.Locale;
import java.util.Optional;

/** Checks what a person gave against a JSON Schema. No reference outside the schema is followed. */
public final class SchemaCheck {
    private static final int MAX_PROBLEM_LENGTH = 500;

    private SchemaCheck() {}

    /** The first thing that is wrong, naming its field; empty if the value fits. */
    public static Optional<String> violation(ObjectNode schema, JsonNode value) {
        if (Decimals.hasHugeExponent(value)) return Optional.of("A number has too large an exponent.");
        var config = SchemaRegistryConfig.builder()
                .formatAssertionsEnabled(true)
                .locale(Locale.ENGLISH)
                .build();
        try {
            return SchemaRegistry.withDefaultDialect(
                            SpecificationVersion.DRAFT_2020_12, registry -> registry.schemaRegistryConfig(config))
                    .getSchema(schema.deepCopy().<ObjectNode>without("$schema"))
                    .validate(value)
                    .stream()
                    .findFirst()
                    .map(error -> describe(error.getInstanceLocation().toString(), error.getMessage()));
        } catch (SchemaException | IllegalArgumentException broken) {
            return Optional.of("Its schema is not valid, so nothing can be checked against it.");
        }
    }

    private static String describe(String pointer, String message) {
        String text = (pointer.isEmpty()
                        ? "The object"
                        : "The field " + pointer.substring(1).replace('/', '.')) + ": " + message;
        return text.substring(
                        0,
                        text.offsetByCodePoints(0, Math.min(MAX_PROBLEM_LENGTH, text.codePointCount(0, text.length()))))
                + ".";
    }
}
