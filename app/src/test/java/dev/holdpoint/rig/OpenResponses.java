package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Holds responses and their events to the published Open Responses document as well as to ours, when
 * {@code -Dopenresponses.document=FILE} names a copy of its {@code openapi.json}.
 */
final class OpenResponses {
    private static final String FILE = System.getProperty("openresponses.document");
    private static final SchemaRegistry SCHEMAS = SchemaRegistry.withDefaultDialect(
            SpecificationVersion.DRAFT_2020_12, registry -> registry.schemas(_ -> read()));

    private OpenResponses() {}

    static void check(JsonNode value) {
        if (FILE == null) return;
        if (value.has("sequence_number"))
            validate("/paths/~1responses/post/responses/200/content/text~1event-stream/schema", value);
        if (value.path("object").asText().equals("response")) validate("/components/schemas/ResponseResource", value);
        if (value.has("first_id")) value.get("data").forEach(item -> validate("/components/schemas/ItemField", item));
    }

    private static void validate(String pointer, JsonNode value) {
        assertThat(SCHEMAS.getSchema(SchemaLocation.of("urn:open-responses#" + pointer))
                        .validate(value))
                .as(value::toString)
                .isEmpty();
    }

    private static String read() {
        try {
            return Files.readString(Path.of(FILE));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
