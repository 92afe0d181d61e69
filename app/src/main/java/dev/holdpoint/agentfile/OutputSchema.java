package dev.holdpoint.agentfile;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaException;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import com.networknt.schema.dialect.Dialects;
import dev.holdpoint.json.Decimals;
import dev.holdpoint.yaml.Entry;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads and checks an agent file's {@code output_schema}. */
final class OutputSchema {
    private static final Logger LOG = LoggerFactory.getLogger(OutputSchema.class);
    private static final Set<String> NAMED_SCHEMAS =
            Set.of("properties", "patternProperties", "dependentSchemas", "$defs", "definitions");
    private static final Set<String> LISTED_SCHEMAS = Set.of("allOf", "anyOf", "oneOf", "prefixItems");
    private static final Set<String> ONE_SCHEMA =
            Set.of("items", "contains", "additionalProperties", "propertyNames", "not", "if", "then", "else");

    private OutputSchema() {}

    static ObjectNode in(Entry entry) {
        if ((entry.isText() ? AgentFile.document(entry.sibling()) : entry.json()) instanceof ObjectNode schema)
            return schema;
        throw entry.wrong("must be a JSON Schema, or name a file that holds one.");
    }

    static void validate(Entry entry) {
        SchemaRegistry registry = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
        ObjectNode schema = in(entry);
        if (Decimals.hasHugeExponent(schema)) throw entry.wrong("has a number with too large an exponent.");
        registry
                .getSchema(SchemaLocation.of(SpecificationVersion.DRAFT_2020_12.getDialectId()))
                .validate(schema)
                .stream()
                .findFirst()
                .ifPresent(fault -> {
                    throw entry.wrong("is not a valid JSON Schema: " + fault + ".");
                });
        if (schema.findValuesAsText("$ref").stream().anyMatch(reference -> !reference.startsWith("#")))
            throw entry.wrong("may refer only to its own parts.");
        warnOfUnknownKeywords(entry, schema, "");
        try {
            // References are otherwise resolved only when the first reply is checked.
            registry.getSchema(schema.without("$schema")).initializeValidators();
        } catch (SchemaException | IllegalArgumentException e) {
            throw entry.wrong("is not a valid JSON Schema: "
                    + String.valueOf(e.getMessage()).lines().findFirst().orElse("") + ".");
        }
    }

    /** JSON Schema allows any keyword, so a misspelt one is valid and constrains nothing. */
    private static void warnOfUnknownKeywords(Entry entry, JsonNode schema, String path) {
        schema.forEachEntry((keyword, value) -> {
            String place = path + "/" + keyword;
            if (NAMED_SCHEMAS.contains(keyword))
                value.forEachEntry((name, member) -> warnOfUnknownKeywords(entry, member, place + "/" + name));
            else if (LISTED_SCHEMAS.contains(keyword))
                for (int i = 0; i < value.size(); i++) warnOfUnknownKeywords(entry, value.get(i), place + "/" + i);
            else if (ONE_SCHEMA.contains(keyword)) warnOfUnknownKeywords(entry, value, place);
            else if (!keyword.startsWith("x-")
                    && !Dialects.getDraft202012().getKeywords().containsKey(keyword))
                LOG.warn(
                        "{}",
                        entry.describe("has " + place + ", which is no keyword of JSON Schema and is not checked."));
        });
    }
}
