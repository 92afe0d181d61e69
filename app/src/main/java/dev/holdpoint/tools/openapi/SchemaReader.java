package dev.holdpoint.tools.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Turns a document's schema into JSON Schema 2020-12 that has no references, since few providers follow them. */
final class SchemaReader {
    private static final int MAX_SCHEMAS = 3_000;

    /** A schema that is too large loses its deepest levels, so that its last property fares as well as its first. */
    private static final List<Integer> DEPTHS = List.of(48, 12, 8, 6, 5, 4, 3, 2, 1);

    private static final Set<String> MAPS = Set.of("properties", "patternProperties", "dependentSchemas");
    private static final Set<String> LISTS = Set.of("allOf", "anyOf", "oneOf", "prefixItems");
    private static final Set<String> SINGLES = Set.of(
            "items",
            "additionalProperties",
            "unevaluatedProperties",
            "unevaluatedItems",
            "propertyNames",
            "contains",
            "contentSchema",
            "not",
            "if",
            "then",
            "else");

    /** What may stand beside a reference in any version. Before 3.1, any other keyword there is to be ignored. */
    private static final Set<String> ANNOTATIONS =
            Set.of("description", "title", "default", "example", "examples", "deprecated", "readOnly", "nullable");

    private final References references;
    private final Warnings warnings;
    private final Keywords keywords;
    private final boolean siblingsApply;

    SchemaReader(References references, Warnings warnings, boolean siblingsApply) {
        this.references = references;
        this.warnings = warnings;
        this.keywords = new Keywords(warnings);
        this.siblingsApply = siblingsApply;
    }

    ObjectNode read(Part schema) {
        if (!schema.exists()) return Json.object();
        ObjectNode result = Json.object();
        for (int depth : DEPTHS) {
            var pass = new Pass(depth);
            result = pass.schema(schema, 0, false);
            if (pass.count > MAX_SCHEMAS && depth > 1) continue;
            if (pass.tooDeep)
                warnings.add(
                        schema,
                        "is too large to give in full. Below level " + depth + ", the model is told only types.");
            break;
        }
        ReadOnlyProperties.remove(result);
        return result;
    }

    /** One attempt to inline a schema, down to a depth. */
    private final class Pass {
        private final int maxDepth;
        private final Set<JsonNode> enclosing = Collections.newSetFromMap(new IdentityHashMap<>());
        private int count;
        private int loosened;
        private boolean tooDeep;

        Pass(int maxDepth) {
            this.maxDepth = maxDepth;
        }

        ObjectNode schema(Part given, int depth, boolean isProperty) {
            count++;
            List<Part> chain;
            try {
                chain = references.chain(given);
            } catch (UnusableException e) {
                e.report(warnings, "Any value is accepted there.");
                loosened++;
                chain = List.of(given, new Part(given.file(), given.place(), Json.object()));
            }
            if (isProperty && chain.stream().anyMatch(part -> warnings.flag(part.get("readOnly"), false)))
                return Json.object().put("readOnly", true);
            ObjectNode schema = inlined(chain.getLast(), depth);
            for (Part reference : chain.reversed().subList(1, chain.size()))
                schema = withSiblings(schema, reference, depth);
            return keywords.withNull(schema);
        }

        private ObjectNode inlined(Part part, int depth) {
            if (part.json().isBoolean())
                return part.json().booleanValue()
                        ? Json.object()
                        : Json.object().set("not", Json.object());
            if (!part.json().isObject()) {
                if (part.exists()) warnings.add(part, "is not a schema. Any value is accepted there.");
                return Json.object();
            }
            if (enclosing.contains(part.json())) {
                warnings.add(part, "holds itself. Where it recurs, the model is told only its type.");
                return outline(part).put("description", "Of the same form as the " + nameOf(part) + " that holds it.");
            }
            if (depth > maxDepth || (count > MAX_SCHEMAS && depth > 1)) {
                tooDeep = true;
                return outline(part);
            }
            enclosing.add(part.json());
            ObjectNode schema = copy(part, depth);
            enclosing.remove(part.json());
            return schema;
        }

        private ObjectNode outline(Part part) {
            loosened++;
            ObjectNode schema = Json.object();
            for (String name : List.of("type", "nullable")) keywords.copy(name, part, schema);
            return schema;
        }

        private ObjectNode withSiblings(ObjectNode target, Part reference, int depth) {
            ObjectNode beside = Json.object();
            reference.json().forEachEntry((name, value) -> {
                if (!name.equals("$ref") && (siblingsApply || ANNOTATIONS.contains(name))) beside.set(name, value);
            });
            if (beside.isEmpty()) return target;
            boolean recurs = !enclosing.add(reference.json());
            ObjectNode own = inlined(
                    new Part(reference.file(), reference.place(), recurs ? beside.retain(ANNOTATIONS) : beside), depth);
            if (!recurs) enclosing.remove(reference.json());
            if (own.propertyStream()
                    .map(Map.Entry::getKey)
                    .allMatch(name -> ANNOTATIONS.contains(name) || !target.has(name))) return target.setAll(own);
            own.withArrayProperty("allOf").add(target);
            return own;
        }

        private ObjectNode copy(Part part, int depth) {
            ObjectNode schema = Json.object();
            part.members().forEach((name, member) -> {
                int before = loosened;
                if (MAPS.contains(name)) map(name, member, schema, depth + 1);
                else if (LISTS.contains(name)) list(name, member, schema, depth + 1);
                else if (name.equals("items") && member.json().isArray())
                    list("prefixItems", member, schema, depth + 1);
                else if (SINGLES.contains(name)) single(name, member, schema, depth + 1);
                else keywords.copy(name, part, schema);
                // A loosened schema matches more, which under these keywords would refuse a sound value.
                if (loosened > before && (name.equals("not") || name.equals("if"))) schema.remove(name);
                if (name.equals("oneOf")
                        && (loosened > before || part.get("discriminator").exists())
                        && !part.get("anyOf").exists()
                        && schema.has(name)) schema.set("anyOf", schema.remove(name));
            });
            keywords.modernise(part, schema);
            return schema;
        }

        private void map(String name, Part given, ObjectNode schema, int depth) {
            try {
                Part members = references.resolved(given);
                if (members.exists() && !members.json().isObject())
                    throw new UnusableException(members, "must be a mapping.");
                ObjectNode read = schema.putObject(name);
                members.members().forEach((key, member) -> {
                    if (!name.equals("patternProperties") || keywords.isPattern(key, member))
                        read.set(key, schema(member, depth, name.equals("properties")));
                });
            } catch (UnusableException e) {
                e.report(warnings, "It is ignored.");
            }
        }

        private void list(String name, Part given, ObjectNode schema, int depth) {
            ArrayNode read = Json.array();
            given.items().forEach(item -> read.add(schema(item, depth, false)));
            if (!read.isEmpty()) schema.set(name, read);
        }

        private void single(String name, Part given, ObjectNode schema, int depth) {
            if (!given.exists()) return;
            schema.set(
                    name,
                    given.json().isValueNode()
                            ? BooleanNode.valueOf(warnings.flag(given, true))
                            : schema(given, depth, false));
        }
    }

    private static String nameOf(Part part) {
        return part.place().isEmpty() ? "value" : part.place().replaceFirst(".*\\.", "");
    }
}
