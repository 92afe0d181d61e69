package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Holds replies to our OpenAPI document, and more strictly than it reads: a field that it leaves out is a fault. */
public final class OpenApi {
    private static final JsonNode DOCUMENT = load();
    private static final Map<JsonNode, Schema> COMPILED = new ConcurrentHashMap<>();

    private OpenApi() {}

    private static JsonNode load() {
        try (InputStream in = OpenApi.class.getResourceAsStream("/dev/holdpoint/http/about/openapi.yaml")) {
            return new YAMLMapper().readTree(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void check(String method, String path, Reply reply) {
        operation(method, path).ifPresent(operation -> {
            if ((reply.status() == 202 || reply.status() == 304)
                    && operation.get("responses").has("" + reply.status())) {
                assertThat(reply.text()).isEmpty();
                return;
            }
            JsonNode content = resolved(operation.get("responses").get(reply.status() == 200 ? "200" : "default"))
                    .get("content");
            String type = reply.header("Content-Type").replaceFirst(";.*", "");
            assertThat(content.has(type))
                    .as("%s %s is documented as %s", method, path, type)
                    .isTrue();
            if (type.equals("application/json")) validate(content.get(type).get("schema"), reply.json());
        });
    }

    static void checkFrame(String method, String path, JsonNode data) {
        validate(
                resolved(operation(method, path).orElseThrow().at("/responses/200"))
                        .at("/content/text~1event-stream/schema"),
                data);
    }

    static void checkSocketFrame(JsonNode frame) {
        if (frame.has("status")) {
            validate(DOCUMENT.at("/components/schemas/SocketError"), frame);
        } else {
            checkFrame("POST", "/responses", frame.<ObjectNode>deepCopy().without("stream_id"));
        }
    }

    private static Optional<JsonNode> operation(String method, String path) {
        String plain = path.replaceFirst("\\?.*", "").replaceFirst("^(/openai)?/v1(?=/)", "");
        return DOCUMENT.get("paths")
                .propertyStream()
                .filter(entry -> plain.matches(entry.getKey().replaceAll("\\{\\w+}", "[^/]+")))
                .flatMap(entry -> entry.getValue().optional(method.toLowerCase(Locale.ROOT)).stream())
                .findFirst();
    }

    private static JsonNode resolved(JsonNode node) {
        return node.has("$ref") ? DOCUMENT.requiredAt(node.get("$ref").asText().substring(1)) : node;
    }

    private static void validate(JsonNode schema, JsonNode value) {
        Schema compiled = COMPILED.computeIfAbsent(
                schema,
                _ -> SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                        .getSchema(strict(schema, true)));
        assertThat(compiled.validate(value)).as(value::toString).isEmpty();
        OpenResponses.check(value);
    }

    /** Inlines references and closes objects. A part of an object stays open, as the other parts add fields. */
    private static JsonNode strict(JsonNode given, boolean close) {
        ObjectNode schema = resolved(given).deepCopy();
        schema.path("properties")
                .forEachEntry((name, property) ->
                        schema.withObjectProperty("properties").set(name, strict(property, true)));
        for (String each : List.of("items", "additionalProperties")) {
            if (schema.path(each).isObject()) schema.set(each, strict(schema.get(each), true));
        }
        for (String group : new String[] {"allOf", "anyOf"}) {
            for (int i = 0; i < schema.path(group).size(); i++) {
                schema.withArrayProperty(group).set(i, strict(schema.get(group).get(i), !schema.has("properties")));
            }
        }
        return close && schema.has("properties") ? schema.put("unevaluatedProperties", false) : schema;
    }
}
